"""Reading flags as a user of the products would."""


def has_cause(dataset, name, cause):
    causes = dataset[f"{name}_QC_TESTS"]
    bit = causes.attrs["flag_masks"][causes.attrs["flag_meanings"].split().index(cause)]
    return (causes.values & bit) != 0
