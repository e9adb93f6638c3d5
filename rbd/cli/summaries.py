"""The first sentence of each command's help, so that `rbd --help` need not load the commands."""

SUMMARIES = {
    "solve": (
        "Give the reliability, the hazard and the MTTF; with repair the availability; or a top event's probability."
    ),
    "formula": "Give the exact formula, in block probabilities or in time.",
    "explain": "Show the working, step by step.",
    "bounds": "Bound the reliability by the minimal paths and cuts.",
    "cuts": "Count and list the minimal cuts.",
    "paths": "Count and list the minimal paths.",
    "importance": "Rank the blocks by importance, the most critical first.",
    "classify": "Give Kmax, Kmin and the working states by number of failures.",
    "effectiveness": "Give the expected worth of a system that degrades.",
    "gain": "Give what redundancy gains.",
    "states": "List the states of a state graph, or of a diagram or tree, with their probabilities.",
    "simulate": "Estimate the figures from random histories, for any laws, spares and crews, at any size.",
    "uncertainty": (
        "Give the mean, quantiles and histogram of a figure, where rates or probabilities are distributions."
    ),
    "compare": "Show what changed from OLD to NEW: in the inputs, the results and the minimal cuts.",
    "draw": "Draw the diagram, the tree or the state graph.",
    "plot": "Plot a curve, a sweep or the blocks' importance, or save its numbers.",
    "report": "Write a report: the drawing, the inputs, the results, the plots, the cuts and the working.",
    "check": "Show how a file is read, without solving it.",
    "convert": "Convert between file formats, between diagram and tree, and to a state graph.",
    "fit": "Fit life laws to failure data, and rank them.",
    "predict": "Predict a failure rate from a parts list.",
    "stress-strength": "Find the chance that a strength bears a stress.",
    "growth": "Follow the growth of reliability in testing.",
    "guarantee": "Bound a system whose laws are only partly known.",
    "allocate": "Share a system's target among its blocks.",
    "optimize": "Find the cheapest spares for a target, or the best for the money.",
    "spares": "Find how many spare parts to hold.",
    "maintenance": "Plan replacement and inspection, and count renewals.",
    "diagnose": "Plan the search for a single fault.",
}
