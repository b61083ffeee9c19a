import type { LinkQuality } from "../call/link";
import "./components.css";

const LOOKS: Record<LinkQuality, { bars: number; tone: string }> = {
  connecting: { bars: 0, tone: "" },
  poor: { bars: 1, tone: "danger" },
  fair: { bars: 2, tone: "warning" },
  good: { bars: 3, tone: "good" },
};

interface Props {
  quality: LinkQuality | null;
  texts: Record<LinkQuality, string>;
}

export function ConnectionQuality({ quality, texts }: Props) {
  if (!quality) return null;
  const { bars, tone } = LOOKS[quality];
  return (
    <span class={`badge connection-quality ${tone}`}>
      <svg viewBox="0 0 14 12" aria-hidden="true">
        {[1, 2, 3].map((bar) => (
          <path
            key={bar}
            d={`M${5 * bar - 5} 12h4v${-4 * bar}h-4z`}
            opacity={bar > bars ? 0.3 : 1}
          />
        ))}
      </svg>
      {texts[quality]}
    </span>
  );
}
