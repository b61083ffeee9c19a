import type { Geometry } from "../generated/messages";
import "./components.css";

/** The patches of skin in use, for a `VideoTile` to hold. */
export function RegionOverlay({ geometry }: { geometry: Geometry | null }) {
  return (
    <svg class="region-overlay" viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
      {geometry?.patches.map(
        ({ region, outline, visible }, index) =>
          visible && <polygon key={index} class={region} points={outline.join(" ")} />,
      )}
    </svg>
  );
}
