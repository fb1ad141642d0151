from argparse import ArgumentParser
from typing import Any

from reductions.errors import BubblesError
from reductions.management.base import BubblesCommand
from reductions.management.progress import ProgressBar
from reductions.service.verify import Findings, repair, verify
from reductions.wording import counted


class Command(BubblesCommand):
    help = "Check every stored coefficient against fresh identities at a fresh point."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--repair", action="store_true", help="compute faulty rows anew, and check again")

    def handle(self, *arguments: Any, **options: Any) -> None:
        findings = self._check()
        if findings.faults and options["repair"]:
            with ProgressBar() as bar:
                repaired = repair(findings.faults, bar)
            removed = (
                f", and removed {repaired.removed:,} that will be computed when needed" if repaired.removed else ""
            )
            self.stdout.write(f"Recomputed {counted(repaired.recomputed, 'row')}{removed}.")
            findings = self._check()
        for name, master, factor in findings.nonlinear:
            self.stdout.write(f"Non-linear denominator {factor} in {name}, coefficient of {master}")
        if not findings.nonlinear:
            self.stdout.write("Every denominator is a product of linear factors.")
        if findings.faults:
            can_repair = not options["repair"] and any(fault.kind != "identity" for fault in findings.faults)
            advice = "`bubbles verify --repair` recomputes" if can_repair else "Recomputing does not mend"
            raise BubblesError(f"{counted(len(findings.faults), 'fault')} found. {advice} these rows.")
        self.stdout.write("No fault found.")

    def _check(self) -> Findings:
        with ProgressBar() as bar:
            findings = verify(bar)
        self.stdout.write(
            f"Checked {counted(findings.coefficients, 'coefficient')} of {counted(findings.integrals, 'integral')} and "
            f"{counted(findings.sums, 'sum')}, {counted(findings.cells, 'cell')} of coverage and "
            f"{counted(findings.identities, 'single identity', 'single identities')}."
        )
        if findings.values:
            self.stdout.write(f"Checked {counted(findings.values, 'stored value')} of masters.")
        for fault in findings.faults:
            self.stdout.write(f"FAULT {fault}")
        return findings
