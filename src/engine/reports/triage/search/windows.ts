// The rows of all slices while a finding lasts, and in the calm that it is compared with.
import type { Scene } from '../scene/scene.js';
import type { Finding } from './confirm.js';
import { rowsBetween, rowsOf } from './slices.js';

export const windowOf = ({ fromRow, toRow }: Finding): number[] => rowsBetween(fromRow, toRow);

export const allCalmRows = (scene: Scene, { episode, fromRow, toRow }: Finding): number[] =>
  rowsOf(scene, episode, 'calm').filter((row) => row < fromRow || row >= toRow);

export const overlaps = (a: Finding, b: Finding): boolean =>
  a.fromRow < b.toRow && b.fromRow < a.toRow;
