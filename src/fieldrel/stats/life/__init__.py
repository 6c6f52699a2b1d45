"""Life distributions, for many groups at once.

    sample       the one validated data type
    families     the eight distributions
    fitting      maximum likelihood, from `likelihood`, `solver` and `existence`
    bounds       likelihood-ratio and Wald bounds on any of the `quantities`
    goodness     goodness of fit, by `bootstrap` or `pearson`
    selection    AICc
    observed     Kaplan–Meier and Turnbull curves
    log_rank     comparison between groups, by `shuffling` where they are small
    life_table   survival, density and hazard per interval

What cannot be computed is NaN here; `fieldrel.analysis` turns it into NULL with a reason.
"""
