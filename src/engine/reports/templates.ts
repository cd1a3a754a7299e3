export const VARIABLE = '<*>';

export function skeletonOf(message: string): string {
  return message
    .replace(/\S*\d\S*/g, VARIABLE)
    .trim()
    .split(/\s+/)
    .join(' ');
}

export function clusterSkeletons(skeletons: readonly string[]): Map<string, string> {
  return new Map(skeletons.map((skeleton) => [skeleton, skeleton]));
}
