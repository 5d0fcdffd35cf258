"""The command line. It parses, prints and sets the exit code; the work is done elsewhere."""

import os
import sys
from time import monotonic

# The time limit counts from here, before the heavy imports.
STARTED = monotonic()


def main() -> None:
    from bpmsched.cli.commands import app
    from bpmsched.cli.streams import prepare_streams
    from bpmsched.cli.terminal import complain
    from bpmsched.model.messages import InputError, InternalError

    prepare_streams()
    try:
        app(prog_name="bpmsched")
    except InputError as error:
        for message in error.messages:
            complain(f"error: {message}")
        sys.exit(2)
    except InternalError as error:
        complain(f"internal error, which is our fault and not yours: {error}")
        sys.exit(70)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        complain(f"error: {error}")
        # What is still buffered could not be written either.
        os._exit(2)
    except MemoryError:
        complain("error: the machine ran out of memory. Plan fewer cases, or use a larger unit of time.")
        sys.exit(2)
    except Exception as error:
        from traceback import extract_tb

        place = extract_tb(error.__traceback__)[-1]
        complain(
            f"internal error, which is our fault and not yours: {error!r} at {place.filename}:{place.lineno}"
        )
        sys.exit(70)
