import json
from argparse import Namespace

from interchange.agreement_text import extract_text
from rulebook.agreement import read_agreement
from zhiling.commands.terminal import read_file, use_terminal_language


def read(options: Namespace) -> int:
    use_terminal_language()
    proposal = read_agreement(extract_text(read_file(options.agreement)))
    if options.json:
        print(json.dumps(proposal.as_json(), ensure_ascii=False))
    else:
        print(proposal.toml, end="")
    return 0
