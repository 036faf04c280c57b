import type { StationState } from "../../state.js";
import { JobReview } from "./job-review.js";
import { JobSetup } from "./job-setup.js";

export function LineView({ state }: { state: StationState }) {
  const { job } = state;
  const isSound = job !== null && job.faultCount === 0;
  return (
    <>
      {/* It keeps its files while it is hidden, for a job that has to be changed. */}
      <div hidden={isSound}>
        <JobSetup station={state.station} isDemo={state.shelf !== null} />
      </div>
      {job && <JobReview state={state} job={job} />}
    </>
  );
}
