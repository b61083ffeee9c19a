import type { ComponentChildren } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { messageOf, Problem } from "./Form";

export interface Load<T> {
  data?: T;
  problem?: string;
  reload: () => void;
}

/** Fetches again when a key changes. The old data stays until the new arrives, so nothing blinks. */
export function useLoad<T>(fetchData: () => Promise<T>, keys: unknown[]): Load<T> {
  const [state, setState] = useState<{ data?: T; problem?: string }>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let wanted = true;
    fetchData().then(
      (data) => wanted && setState({ data }),
      (error) => wanted && setState({ problem: messageOf(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [round, ...keys]);
  return { ...state, reload: useCallback(() => setRound((last) => last + 1), []) };
}

interface Props<T> {
  from: Load<T>;
  children: (data: T) => ComponentChildren;
}

export function Loaded<T>({ from, children }: Props<T>) {
  if (from.data !== undefined) return <>{children(from.data)}</>;
  if (!from.problem) return <Waiting>Loading…</Waiting>;
  return (
    <div class="row">
      <Problem>{from.problem}</Problem>
      <button type="button" class="button" onClick={from.reload}>
        Try again
      </button>
    </div>
  );
}

export function Waiting({ children }: { children: ComponentChildren }) {
  return (
    <p class="row muted" role="status">
      <span class="spinner" /> {children}
    </p>
  );
}
