"""The examples in each command's help."""

_SERVER = "--server 127.0.0.1:50051"

# For each command, its examples: what each one does, and its arguments.
_EXAMPLES = {
    "denox": {
        "write a workbook to start from": "init fleet.xlsx",
        "list what is wrong with it": "check fleet.xlsx",
        "find the best plan, with a report for a browser": "solve fleet.xlsx --report plan.html",
        "see a command's options and examples": "solve --help",
    },
    "denox init": {
        "a workbook with two example units": "fleet.xlsx",
        "a folder, sized for your units": "my-fleet --units units.csv",
    },
    "denox check": {
        "every problem of a workbook": "fleet.xlsx",
        "a folder with day-first dates, as JSON": "my-fleet --date-order dmy --json",
    },
    "denox evaluate": {
        "what the current plan costs": "fleet.xlsx",
        "its budget, with prices that rise 3 % a year": (
            "fleet.xlsx --set escalation_pct=3 --report budget.xlsx"
        ),
        "each plant's history by date": "fleet.xlsx --events",
        "the cost in discounted dollars, as JSON": "fleet.xlsx --set discount_rate_pct=7 --json",
    },
    "denox risk": {
        "how often the current plan breaks its limits": "fleet.xlsx",
        "the same for less certain decay": "fleet.xlsx --set decay_spread_pct=25 --samples 50000",
    },
    "denox solve": {
        "the cheapest plan, as a workbook and a report": (
            "fleet.xlsx --out plan.xlsx --report plan.html"
        ),
        "its budget by year, and the orders": "fleet.xlsx --report budget.xlsx",
        "the most NOx removed for $62 million": (
            "fleet.xlsx --set objective=max_removal --set budget_usd=62e6"
        ),
        "settle for 1 % from the best, or for a minute's work": (
            "fleet.xlsx --gap 0.01 --time-limit 60"
        ),
    },
    "denox explain": {
        "why the cheapest plan is the best, and that plan as a workbook": (
            "fleet.xlsx --out plan.xlsx"
        ),
        "the same for the most removal that $62 million buys, in two minutes at most": (
            "fleet.xlsx --set objective=max_removal --set budget_usd=62e6 --time-limit 120"
        ),
    },
    "denox pareto": {
        "ten budgets, from least cost to most removal": "fleet.xlsx --report frontier.html",
        "five budgets of your own, and each one's plan": (
            "fleet.xlsx --low 60e6 --high 80e6 --points 5 --out plans"
        ),
    },
    "denox compare": {
        "the four plans, with a report": "fleet.xlsx --report four.html",
        "each of them as a fleet folder": "fleet.xlsx --out plans",
    },
    "denox fit": {
        "see what the samples and readings say": "fleet.xlsx",
        "write the fleet with those figures": "fleet.xlsx --out fitted.xlsx",
    },
    "denox advance": {
        "the fleet as of July, with the work so far done": "plan.xlsx --to 2027-07-01 --out now",
        "the same, with the hours really run": "plan.xlsx --to 2027-07-01 --hours hours.csv",
        "next year's round, ten years long": (
            "plan.xlsx --to 2028-01-01 --horizon-end 2038-01-01 --out 2028.xlsx"
        ),
    },
    "denox export": {
        "an MPS file": "fleet.xlsx --out fleet.mps",
        "LP text on standard output": "fleet.xlsx --average-rp",
    },
    "denox jobs": {
        "queue a solve, and print its id": f"submit fleet.xlsx {_SERVER}",
        "fetch its plan": f"wait ID --out plan.xlsx {_SERVER}",
    },
    "denox jobs submit": {
        "a solve of ten minutes at most": f"fleet.xlsx --time-limit 600 {_SERVER}",
        "a frontier": f"fleet.xlsx --kind pareto {_SERVER}",
    },
    "denox jobs wait": {"write the plan once it is found": f"ID --out plan.xlsx {_SERVER}"},
    "denox jobs watch": {"a line of JSON for each change": f"ID --json {_SERVER}"},
    "denox jobs get": {"its state, best value and gap": f"ID {_SERVER}"},
    "denox jobs list": {"the last five that failed": f"--state failed --limit 5 {_SERVER}"},
    "denox jobs cancel": {"stop it; wait then gives its best plan": f"ID {_SERVER}"},
    "denox jobs delete": {"remove it and its result": f"ID {_SERVER}"},
    "denox serve": {"all three services, for this machine only": "all"},
    "denox serve all": {"two jobs at once, with metrics": "--jobs 2 --metrics 127.0.0.1:9464"},
    "denox serve simulator": {"on four cores": "--listen 127.0.0.1:50052 --threads 4"},
    "denox serve generator": {"with 2 GB for each search": "--search-memory 2048"},
    "denox serve optimizer": {
        "with one of each": "--simulator 127.0.0.1:50052 --generator 127.0.0.1:50053",
    },
    "denox completion": {
        "bash": "bash > ~/.local/share/bash-completion/completions/denox",
        "zsh, into a folder that is in $fpath": "zsh > ~/.zfunc/_denox",
        "fish": "fish > ~/.config/fish/completions/denox.fish",
    },
}


def examples_of(command: str) -> str:
    lines = (
        f"\n  # {purpose}\n  {command} {words}"
        for purpose, words in _EXAMPLES.get(command, {}).items()
    )
    return f"examples:{''.join(lines)}"
