"""What each MPI rank runs for lowmode: python FOLDER, where FOLDER holds this program and request.json."""

import json
import os
import sys
import traceback
from pathlib import Path

from events import Refusal, root_cause, tell


def main(folder: Path) -> None:
    request = json.loads((folder / 'request.json').read_text(encoding='utf-8'))
    tell('started')
    # The ranks already fill the cores. These are read when the libraries load.
    for name in ('OMP_NUM_THREADS', 'OPENBLAS_NUM_THREADS', 'MKL_NUM_THREADS'):
        os.environ.setdefault(name, '1')
    os.environ.setdefault('MUMPS_OOC_TMPDIR', str(folder))
    try:
        import slepc4py

        slepc4py.init(['lowmode', '-no_signal_handler', *request['options']])
        from solve import solve
    except ImportError as error:
        raise Refusal(
            'ENGINE_FAILED',
            f'{sys.executable} cannot load SLEPc: {error}. Install slepc4py and mpi4py, as docs/clusters.md '
            "describes, or name a Python that has them as the engine's python.",
        ) from error
    solve(request, folder)


def report(error: BaseException) -> None:
    if isinstance(error, Refusal):
        tell('failed', code=error.code, message=str(error))
    elif isinstance(error, MemoryError):
        tell('failed', code='TOO_LARGE', message='a rank ran out of memory. Use more hosts, or ask for fewer pairs.')
    else:
        traceback.print_exception(error)
        tell('crashed')


if __name__ == '__main__':
    try:
        main(Path(__file__).parent)
    except Exception as failure:
        report(root_cause(failure))
        sys.stderr.flush()
        # An orderly exit would wait in MPI_Finalize for ranks that wait for this one.
        os._exit(1)
