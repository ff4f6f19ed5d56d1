"""The examples at the end of each subcommand's help. The tests run them in this order."""

EXAMPLES = {
    "demo": ["chordal demo"],
    "fit": ["chordal fit commute.csv -o model.json"],
    "predict": [
        "chordal predict model.json commute.csv minutes --keep id -o minutes.csv",
        "chordal predict model.json commute.csv mode --probabilities",
    ],
    "impute": ["chordal impute model.json commute.csv -o filled.csv"],
    "query": [
        "chordal query model.json mode --given area=village 'age<30'",
        "chordal query model.json --given mode=bus --most-probable",
    ],
    "learn": [
        "chordal learn commute.csv -o graph.png -o edges.csv",
        "chordal learn commute.csv --ignore cost --confidence --resamples 20 -o graph.html",
    ],
    "imap": [
        "chordal imap network.edges --method minimal-imap -o network.td",
        "chordal imap network.edges --exact",
    ],
    "triangulate": [
        "chordal triangulate network.edges --restarts 100 -o chordal.edges",
        "chordal triangulate network.edges --timeout 10 -o network.order -o network.td",
        "chordal triangulate network.edges --check network.td",
        "chordal triangulate network.edges --exact",
    ],
    "verify": [
        "chordal verify --all 6 --method splitting",
        "chordal verify --random 30 0.1 100 --checkpoint run.json",
        "chordal verify --dags 4 --method full-order",
    ],
    "check": ["chordal check chordal:Graph.is_chordal --unlabelled 8 --chordal"],
}


def epilog(command: str) -> str:
    return "\n  ".join(["examples:", *EXAMPLES[command]])
