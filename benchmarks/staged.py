"""Runs the `geomcover` command of the folder that it is started in, and times each of its steps.

It is a script, so that it also runs an earlier release.
"""

import json
import os
import sys
import time
from collections import Counter
from typing import Any

MARK = "STAGES "
# The jobs that the command runs, by their functions' names. All else counts as the start.
STAGES = {
    "import_into": "import",
    "find_rooms_in": "rooms",
    "generate_in": "generate",
    "plan_scene": "solve",
    "refine_in": "refine",
    "write_all": "report",
    "export": "report",
}


def main() -> None:
    sys.path[0] = os.getcwd()  # noqa: PTH109 - it must be a string
    from geomcover_addon import cli
    from geomcover_addon.common import jobs

    seconds: Counter[str] = Counter()
    run, command = jobs.run, cli.main

    def timed_run(job: Any, *arguments: Any) -> Any:
        started = time.perf_counter()
        result = run(job, *arguments)
        if stage := STAGES.get(job.__name__):
            seconds[stage] += time.perf_counter() - started  # type: ignore[assignment]
        return result

    def reporting_command() -> int:
        status = command()
        print(MARK + json.dumps(seconds), file=sys.stderr)
        return status

    jobs.run, cli.main = timed_run, reporting_command  # type: ignore[assignment]
    cli.console()


if __name__ == "__main__":
    main()
