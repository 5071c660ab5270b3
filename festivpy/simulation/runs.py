"""Simulate cases into result files, here or on a cluster."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from festivpy.cube.parts import check_output
from festivpy.errors import InputError
from festivpy.simulation.chain import Chain, work
from festivpy.simulation.output import Output
from festivpy.simulation.progress import Progress
from festivpy.simulation.scheduler import Scheduler, part_length_s
from festivpy.simulation.stage_runner import RunFailed
from festivpy.system.case import Case
from festivpy.system.clock import DAY


def simulate_cases(
    cases: Mapping[Path, Case],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> None:
    """Jobs go to whole cases first; only those left over split a case into partitions."""
    if jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    if resume and overwrite:
        raise InputError("--resume keeps finished days and --overwrite drops them: choose one")
    outputs = [Output(case, path) for path, case in cases.items()]
    with ExitStack() as held:
        for output in outputs:
            check_case(output.case)
            partitions = max(jobs // len(outputs), 1)
            held.enter_context(output.claimed(partitions, resume=resume, overwrite=overwrite))
        for output in outputs:
            output.begin()
        chains = [Chain(output, part) for output in outputs for part in output.partitions]
        chains = [chain for chain in chains if chain.remaining_s]
        shown = Progress(sum(chain.remaining_s for chain in chains), progress)
        with shown.bar as bar:
            if chains and (scheduler or min(jobs, len(chains)) > 1):
                from festivpy.simulation.cluster import run_chains

                run_chains(
                    chains,
                    jobs,
                    scheduler,
                    lambda chain: shown.advance(part_length_s(chain.output.case)),
                    lambda text: progress and bar.write(text, sys.stderr),
                )
            else:
                _run_here(chains, shown)
        for output in outputs:
            output.finish()


def check_case(case: Case) -> None:
    """What the scheduler and the cube need of a case, beyond its files being valid."""
    check_output(case)
    last = case.timeline.last
    if (case.days * DAY) % part_length_s(case):
        raise InputError(
            f"days must be a multiple of {part_length_s(case) // DAY} in this timeline"
        )
    if last.binding_steps > 1 and not all(outage.planned for outage in case.outages):
        raise InputError(
            f"outages: stage {last.name} binds {last.binding_steps} intervals at once, so it "
            "cannot meet a trip; use a timeline that ends in a dispatch, or set `planned = true`"
        )


def _run_here(chains: Sequence[Chain], shown: Progress) -> None:
    scheduler = None
    for chain in chains:
        case = chain.output.case
        if scheduler is None or scheduler.case is not case:
            scheduler = Scheduler(case, shown.searching)
        tick = partial(shown.advance, case.timeline.last.every_s)
        while chain.remaining_s:
            try:
                chain.accept(work(scheduler, chain.order(), tick))
            except RunFailed as failure:
                raise chain.output.explain(failure) from None
