export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_MATRIX'
  | 'INVALID_FILE'
  | 'TOO_LARGE'
  | 'NOT_CONVERGED'
  | 'WORKER_FAILED'
  | 'ENGINE_FAILED';

/** Every failure that lowmode reports. It lives in the lowest layer because the arena and the team raise it too. */
export class LowmodeError<Partial = unknown> extends Error {
  override readonly name = 'LowmodeError';
  readonly code: ErrorCode;
  /** With `NOT_CONVERGED`, the best result so far. */
  readonly partial?: Partial;

  constructor(code: ErrorCode, message: string, details: { partial?: Partial; cause?: unknown } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    if (details.partial !== undefined) this.partial = details.partial;
  }
}
