import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Props {
  title: string;
  /** Shown in place of the title, which also goes into the browser's history and so names nobody. */
  heading?: ComponentChildren;
  actions?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Page({ title, heading, actions, class: layout, children }: Props) {
  const top = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · teleppg`;
    // No page loads, so this is how a screen reader learns that the view changed.
    if (!document.activeElement?.closest("main")) top.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [title]);
  return (
    <main class={`stack page ${layout ?? ""}`}>
      <div class="row page-head">
        <h1 ref={top} tabIndex={-1}>
          {heading ?? title}
        </h1>
        {actions}
      </div>
      {children}
    </main>
  );
}
