import { useState } from "preact/hooks";

/** A setting that this browser remembers, where it is allowed to. */
export function useStored(name: string): [string, (value: string) => void] {
  const [value, setValue] = useState(() => attempt(() => localStorage.getItem(name)) ?? "");
  const store = (next: string): void => {
    setValue(next);
    attempt(() => localStorage.setItem(name, next));
  };
  return [value, store];
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
