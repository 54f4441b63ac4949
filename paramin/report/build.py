"""The order of the sections on each kind of page."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from paramin.display.terminal import time_text
from paramin.report import comparison, verdict
from paramin.report.biology import biology_section
from paramin.report.convergence import convergence_section
from paramin.report.data import data_section
from paramin.report.folder import Folder
from paramin.report.outlook import outlook_sections
from paramin.report.page import Block, Finding, Page, Section, score
from paramin.report.parameters import parameters_section
from paramin.report.predation import predation_section
from paramin.report.provenance import provenance_section
from paramin.report.scores import components_table
from paramin.report.stock import stock_section
from paramin.report.studies import study_section
from paramin.report.style import drawing
from paramin.report.subject import Subject
from paramin.report.uncertainty import Uncertainty, read_uncertainty
from paramin.report.units import Units
from paramin.wording import listed


@drawing()
def run_page(subject: Subject) -> Page:
    run, record = subject.run, subject.run.record
    uncertainty = read_uncertainty(subject)
    findings = list(verdict.findings(subject, uncertainty))
    sections = [
        study_section(subject),
        *_fit_sections(subject, uncertainty),
        *outlook_sections(subject.folder, subject.units),
        provenance_section(subject),
    ]
    command = " ".join(("paramin", record.command, record.settings.get("the study", ""))).strip()
    subtitle = f"{command} · {record.state} · folder {subject.name}"
    figures = {"Best score": str(score(run.fit.best.score))} if run.fit else {}
    figures |= {"Evaluations": f"{record.evaluations:,}", "Time": time_text(record.seconds)}
    lead = ""
    if len(record.fits) > 1:
        figures["Fits"] = str(len(record.fits))
        lead = f"The verdict, stock and data on this page are those of the fit “{run.fit_name}”."
    opening = Section(
        "Verdict", [*findings, *_omissions(subject.warnings)], lead if run.fit else ""
    )
    return Page(Path(record.options["model"]).name, subtitle, [opening, *sections], figures)


def _fit_sections(subject: Subject, uncertainty: Uncertainty) -> list[Section]:
    if (fit := subject.run.fit) is None:
        return []
    fish = subject.fish
    of_search = [
        Section("Score", [components_table(subject, fit)]),
        convergence_section(subject, fit),
        parameters_section(fit, uncertainty),
        Section("Uncertainty", uncertainty.blocks),
    ]
    if fish is None:
        return of_search
    stock = stock_section(fish, uncertainty)
    return [
        stock,
        *of_search,
        biology_section(fish),
        predation_section(fish),
        data_section(fish, fit),
    ]


@drawing()
def comparison_page(subjects: Sequence[Subject]) -> Page:
    sections = comparison.comparison_sections(subjects)
    omissions = _omissions(warning for subject in subjects for warning in subject.warnings)
    opening = Section("Verdict", [*omissions, *comparison.overview(subjects)])
    names = listed((subject.name for subject in subjects), 12)
    return Page(f"Comparison of {len(subjects)} runs", names, [opening, *sections])


@drawing()
def outlook_page(folder: Folder, name: str) -> Page:
    """For a folder of projections or yield per recruit that holds no run."""
    sections = list(outlook_sections(folder, Units()))
    return Page(name, "", [Section("Problems", _omissions(folder.warnings)), *sections])


def _omissions(warnings: Iterable[str]) -> list[Block]:
    return [
        Finding("warning", "About this page", f"Note that {x}.") for x in dict.fromkeys(warnings)
    ]
