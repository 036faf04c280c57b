/** Bytes that pass their check and still make no sense. The decoder reports them as damage. */
export class Malformed extends Error {}

/** How much one memory may unfold to, in characters and nodes. A few bytes on a stranger's tag must not fill the host. */
const MAX_UNFOLDED = 4 * 1024 * 1024;

/** What is left of MAX_UNFOLDED while one memory is decoded. */
export class Allowance {
  #left = MAX_UNFOLDED;

  spend(amount: number): void {
    this.#left -= amount;
    if (this.#left < 0) throw new Malformed("It unfolds past the limit.");
  }
}
