"""The stored keys of methods and of causes of exclusion, with the names that people read."""

MODEL, EVIDENCE = "model", "together"
METHODS = {
    MODEL: "Whitespot’s model",
    EVIDENCE: "Whitespot without training",
    "best_sellers": "Best-sellers",
    "white_spots": "Co-cluster white spots",
    "rules": "Association rules",
}
CAUSES = {
    "charge": "Postage, fee or adjustment",
    "credit": "Credit",
    "discontinued": "Discontinued",
    "dormant": "No longer selling",
    "replaced": "Given a new code",
}
