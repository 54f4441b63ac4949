"""What it takes to repeat a run."""

from paramin.report.page import Block, Command, Section, Table
from paramin.report.subject import Subject

_FILE_OPTIONS = ("model", "params", "main", "opt")


def provenance_section(subject: Subject, title: str = "Reproduce") -> Section:
    record = subject.run.record
    commands = dict.fromkeys(launch["command_line"] for launch in record.launches)
    seed, width = record.settings.get("--seed"), record.settings.get("--width")
    blocks: list[Block] = [
        Command("\n".join(commands)),
        f"With --seed {seed} --width {width}, the same inputs, versions and type of processor "
        "give the same digits on any number of ranks.",
    ]
    if record.launches:
        facts = [fact for fact in record.launches[-1] if fact != "command_line"]
        rows = [(fact, *(each.get(fact, "") for each in record.launches)) for fact in facts]
        columns = ["", *(f"Launch {n}" for n in range(1, len(record.launches) + 1))]
        blocks.append(Table("Versions and machine", columns, rows))
    paths = [(name, path) for name in _FILE_OPTIONS if (path := record.options.get(name))]
    settings = [(name, str(value)) for name, value in (*paths, *record.settings.items())]
    inputs = list(record.inputs.items())
    blocks += [
        Table("Settings", ("Setting", "Value"), settings, is_folded=True),
        Table(f"Input files ({len(inputs)})", ("File", "SHA-256"), inputs, is_folded=True),
    ]
    if subject.fish and (notices := [(warning,) for warning in subject.fish.warnings]):
        heading = f"Warnings about the model's files ({len(notices)})"
        blocks.append(Table(heading, ("Warning",), notices, is_folded=True))
    return Section(title, blocks)
