"""Study designs: clusters, strata, sampling weights and covariates, through one jackknife."""
