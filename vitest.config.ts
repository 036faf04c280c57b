import { defineConfig } from "vitest/config";

// `unit` needs nothing but `npm ci`. Each other project fails where what it is named after is missing.
const NEEDS = ["pcscd", "postgres", "browser", "shared", "registry"];
const limits = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...limits,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: NEEDS.map((need) => `test/**/*.${need}.test.ts`),
        },
      },
      ...NEEDS.map((need) => ({ test: { ...limits, name: need, include: [`test/**/*.${need}.test.ts`] } })),
    ],
  },
});
