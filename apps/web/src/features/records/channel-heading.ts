import { visibleText } from '../../shell/index.js';

export function channelHeading({ label, units }: { label: string; units: string }): string {
  return visibleText(units === '' ? label : `${label} (${units})`);
}
