"""Rerun studies and benchmarks, and write their tables into the pages of docs/studies.

Give names, or `studies` (the default) or `benchmarks` for all of a kind. Each replaces its own
marked block once it has finished and passed the audit. One that fails does not stop the others.
"""

import argparse
import json
import shlex
import sys
import traceback
from dataclasses import replace
from pathlib import Path
from textwrap import fill

import findings
import measuring
import pages
from catalogue import STUDIES, Study

import festivpy
from festivpy.analysis.caveats import caveats
from festivpy.analysis.compare import GAP, measures
from festivpy.analysis.repeats import by_variant, drawn
from festivpy.report.verdict import listed

HERE = Path(__file__).resolve().parent
# A script that prints Markdown, its arguments, and roughly its CPU minutes. Some read the cube
# that `year` leaves, so they come after it.
BENCHMARKS = {
    "pglib-optima": ("references.py pglib", 1),
    "prescient-day": ("references.py prescient", 0.3),
    "plexos-days": ("references.py plexos", 1),
    "forecast-skill": ("forecast_skill.py", 0.7),
    "scarcity-curves": ("scarcity_curves.py", 0.5),
    "slivers": ("price_stability.py slivers", 4),
    "price-gaps": ("price_stability.py gaps", 15),
    "seasons": ("seasons.py", 10),
    "timeline-rules": ("timeline_rules.py", 5),
    "demo-day": ("single_days.py rts", 1),
    "texas-day": ("single_days.py texas", 13),
    "texas-weeks": ("texas_weeks.py", 80),
    "texas-7k": ("single_days.py texas_7k", 2),
    "pglib": ("pglib.py", 45),
    "scaling": ("scaling.py", 10),
    "buses": ("buses.py", 1),
    "what-if": ("what_if.py", 8),
    "agc": ("regulation.py agc", 0.5),
    "losses": ("regulation.py losses", 1),
    "replay": ("replay.py", 1),
    "year": ("year.py", 65),
    "year-cube": ("year_cube.py", 3),
    "characteristic-weeks": ("characteristic_weeks.py --simulate", 25),
}


def variants_of(study: Study) -> list[str]:
    return list(study.variants or festivpy.load_scenario(study.scenario).variants)


def run_study(name: str, study: Study, jobs: int, resume: bool) -> str:
    arguments = ["compare", study.scenario, *study.options]
    arguments += [word for variant in study.variants for word in ("--variant", variant)]
    arguments += ["--days", str(study.days), "--repeats", str(study.repeats)]
    folder = measuring.OUT / name
    how = ("--out", folder, "--jobs", jobs, "--resume" if resume else "--overwrite", "--json")
    run = measuring.cli(*arguments, *how)
    summaries = run.json()["runs"]
    groups = by_variant(summaries)
    further, scenarios = {}, []
    for stem in summaries:
        with festivpy.open_results(folder / f"{stem}.h5") as results:
            if not (audit := results.check()).ok:
                raise SystemExit(f"{results.path}: {audit}")
            further[stem] = study.further_rows(results)
            scenarios.append(json.loads(results._store.attrs["scenario"]))
    runs = {variant: [summaries[stem] for stem in stems] for variant, stems in groups.items()}
    draws = {
        variant: measures(runs[variant]).assign(
            **{row: [further[stem][row] for stem in stems] for row in further[stems[0]]}
        )
        for variant, stems in groups.items()
    }
    start = next(iter(summaries.values()))["period"]["start"][:10]
    time = "" if resume else f" in {run.cpu_seconds / 60:.1f} CPU minutes"
    method = (
        f"Sample: {study.days} day{'s' * (study.days > 1)} from {start}, under {study.repeats} "
        f"draws of {listed(drawn(scenarios))}. Run{time} on {pages.machine()}. "
        "Every run passes the audit."
    )
    parts = [
        f"```sh\n{shlex.join(['festivpy', *arguments])}\n```",
        fill(method, 110),
        findings.means_table(study.rows, draws),
        findings.findings_table(study.findings, draws)
        if study.findings
        else findings.differences_table([row for row in study.rows if row != GAP], draws),
        "\n".join(f"- Caution: {text}." for text in caveats(runs)),
    ]
    return "\n\n".join(filter(None, parts))


def run_benchmark(command: str) -> str:
    script, *arguments = command.split()
    text = measuring.run(sys.executable, HERE / script, *arguments).output.strip()
    return f"{text}\n\n" + fill(f"By `python benchmarks/{command}`, on {pages.machine()}.", 110)


def list_costs(studies: dict[str, Study], names: list[str]) -> None:
    total = 0.0
    for name in names:
        if study := studies.get(name):
            count = len(variants_of(study))
            what = f"{count} variants × {study.repeats} draws × {study.days} day(s)"
            minutes = count * study.repeats * study.days * study.day_cpu_s / 60
        else:
            what, minutes = BENCHMARKS[name]
        total += minutes
        print(f"{name:24}{what:38}{minutes:6.1f}")
    print(f"{'CPU minutes, roughly':62}{total:6.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["studies"], metavar="NAME")
    parser.add_argument("--list", action="store_true", help="only show samples and CPU costs")
    parser.add_argument("--days", type=int, help="of each study, in place of its own")
    parser.add_argument("--repeats", type=int, help="of each study, in place of its own")
    parser.add_argument("--jobs", type=int, default=1, help="processes for a study's runs")
    parser.add_argument("--resume", action="store_true", help="keep a study's finished runs")
    parser.add_argument("--pages", type=Path, default=pages.FOLDER, help="the folder to write in")
    options = parser.parse_args()
    kinds = {"studies": STUDIES, "benchmarks": BENCHMARKS}
    names = list(dict.fromkeys(n for given in options.names for n in kinds.get(given, [given])))
    if odd := [name for name in names if name not in STUDIES | BENCHMARKS]:
        known = ", ".join(kinds | STUDIES | BENCHMARKS)
        parser.error(f"there is no {odd[0]!r}; choose from {known}")
    sample = {key: n for key in ("days", "repeats") if (n := getattr(options, key)) is not None}
    studies = {name: replace(study, **sample) for name, study in STUDIES.items()}
    if options.list:
        return list_costs(studies, names)

    failed = []
    for name, page in {name: pages.page_of(name, options.pages) for name in names}.items():
        print(f"{name} ...", flush=True)
        try:
            if name in studies:
                text = run_study(name, studies[name], options.jobs, options.resume)
            else:
                text = run_benchmark(BENCHMARKS[name][0])
        except (SystemExit, Exception) as error:
            print(error if isinstance(error, SystemExit) else traceback.format_exc())
            failed.append(name)
        else:
            pages.replace_block(page, name, text)
            print(f"{name}: written to {page}", flush=True)
    if failed:
        sys.exit(f"failed, and so left as they were: {' '.join(failed)}")


if __name__ == "__main__":
    main()
