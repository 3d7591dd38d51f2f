"""The stored keys of methods and of causes of exclusion, with the names that people read."""

MODEL, EVIDENCE = "model", "together"
EASE = "ease"
CLASSIC = {
    "best_sellers": "Best-sellers",
    "white_spots": "Co-cluster white spots",
    "rules": "Association rules",
}
BASELINES = CLASSIC | {
    EASE: "Co-purchase (EASE)",
    "trend_ease": "Co-purchase with trend",
    "recent_ease": "Recent co-purchase with trend",
}
METHODS = {MODEL: "Whitespot’s model", EVIDENCE: "Whitespot without training"} | BASELINES
SIZE_CLASSES = ("Smallest fifth", "Small", "Middle", "Large", "Largest fifth")
CAUSES = {
    "charge": "Postage, fee or adjustment",
    "credit": "Credit",
    "discontinued": "Discontinued",
    "dormant": "No longer selling",
    "replaced": "Given a new code",
}
