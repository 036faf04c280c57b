// Checks a job in a process of its own, so that the peak memory is that of the check.
import { readFileSync } from "node:fs";
import { pumpJob } from "../test/batch/soak/job.js";

const job = await pumpJob(readFileSync(process.argv[2] ?? ""), "ntag213");
if (job.faults.length > 0) throw new Error(job.faults[0]?.message);
console.log(JSON.stringify({ seconds: process.uptime(), megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 }));
