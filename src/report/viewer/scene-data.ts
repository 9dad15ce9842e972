/** What the page hands its viewer, as JSON. Arrays are the base64 of their bytes. */
export interface SceneData {
  /** Float32, about the origin and with a diagonal of 1. */
  positions: string;
  /** Uint16 numbers of points. */
  triangles: string;
  beams: string;
  edges: string;
  /** Int16, scaled so that each mode's largest displacement or value is `FULL`. */
  modes: string[];
  /** A displacement for each point; or one value, which moves it along its normal or upwards, or only colours it. */
  motion: 'vector' | 'normal' | 'up' | 'none';
  /** The axis that points up at first. */
  up: number;
}

export const FULL = 32_767;
