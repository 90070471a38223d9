"""Time the estimators beside other packages: python tests/benchmarks/estimators.py [JOB ...]"""

import os

for variable in ["OMP", "OPENBLAS", "MKL", "RAYON"]:
    os.environ[f"{variable}_NUM_THREADS"] = "1"

import resource
import subprocess
import sys
from operator import attrgetter

from jobs import JOBS, mixed_case
from measuring import has_r, in_python, in_r


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def milliseconds(measured):
    return f"{float(f'{1000 * measured.seconds:.3g}'):g}"


def compare(name, job, n, target, details):
    data, small = job.data(n), job.data(60)
    found = {who: in_python(call, data, small) for who, call in job.calls.items()}
    if has_r(job.r):
        found["R"] = in_r(job.r, data)
    ours = found.pop("lecturekit")
    for who, theirs in found.items():
        details.append(
            f"{name}, {n:,}, {who}: {milliseconds(theirs)} ms, {theirs.megabytes:.0f} MB, "
            f"answer differs by {abs(theirs.answer - ours.answer):.0e}"
            if theirs
            else f"{name}, {n:,}, {who}: out of time"
        )
    finished = {who: theirs for who, theirs in found.items() if theirs}
    rival = min(finished, key=lambda who: finished[who].seconds)
    best, slow = finished[rival], finished.get("lifelines")
    for _ in range(2):  # in turn, since a shared machine's speed drifts
        again = in_r(job.r, data) if rival == "R" else in_python(job.calls[rival], data, small)
        best = min(best, again, key=attrgetter("seconds"))
        ours = min(ours, in_python(job.calls["lecturekit"], data, small), key=attrgetter("seconds"))
    speed = best.seconds / ours.seconds
    row(
        name,
        f"{n:,}",
        milliseconds(ours),
        f"{milliseconds(best)} ({rival})",
        f"{speed:.2f}" if speed >= (target or 0) else f"**{speed:.2f}**",
        target or "",
        f"{slow.seconds / ours.seconds:.0f}" if slow else "",
        f"{ours.megabytes:.0f} / {best.megabytes:.0f}",
        f"{abs(best.answer - ours.answer):.0e}",
    )
    return ours


def import_seconds(module):
    def children():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    times = []
    for _ in range(7):
        start = children()
        subprocess.run([sys.executable, "-c", f"import {module}"], check=True)
        times.append(children() - start)
    return min(times)


def gmle_by_share_exact():
    call = JOBS["GMLE, mixed case"].calls["lecturekit"]
    for share in [0, 0.001, 0.003, 0.01, 0.03, 0.3]:
        measured = in_python(call, mixed_case(10**5, share), mixed_case(60))
        yield f"GMLE, 100,000 rows, {share:.1%} exact: {milliseconds(measured)} ms"


def main():
    details, growth = [], []
    titles = ["Job", "n", "Ours, ms", "Fastest peer, ms", "Speed", "Target", "Over lifelines"]
    row(*titles, "MB, ours / its", "Answers differ by")
    row(*["---"] * 9)
    for name, job in JOBS.items():
        if name.startswith(tuple(sys.argv[1:] or [""])):
            for n, target in job.targets.items():
                whole = compare(name, job, n, target, details)
            tenth = in_python(job.calls["lecturekit"], job.data(n // 10), job.data(60))
            growth.append(
                f"{name}, from {n // 10:,} rows to {n:,}: "
                f"time × {whole.seconds / tenth.seconds:.1f}, "
                f"memory {tenth.megabytes:.1f} to {whole.megabytes:.1f} MB"
            )
    imports = [f"import {m}: {1000 * import_seconds(m):.0f} ms" for m in ["lecturekit", "numpy"]]
    print("", *growth, *gmle_by_share_exact(), *imports, "", *details, sep="\n")


if __name__ == "__main__":
    main()
