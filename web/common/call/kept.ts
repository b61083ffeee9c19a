/** A value that outlives a reload. Where the browser blocks storage, it lasts as long as the page. */
export class Kept<T> {
  private value: T;

  constructor(
    private readonly area: "localStorage" | "sessionStorage",
    private readonly key: string,
    initial: T,
  ) {
    try {
      this.value = JSON.parse(globalThis[area].getItem(`teleppg.${key}`) ?? "null") ?? initial;
    } catch {
      this.value = initial;
    }
  }

  get(): T {
    return this.value;
  }

  set(value: T): void {
    this.value = value;
    try {
      globalThis[this.area].setItem(`teleppg.${this.key}`, JSON.stringify(value));
    } catch {
      // Blocked or full: the copy in memory still serves.
    }
  }
}
