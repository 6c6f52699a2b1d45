"""Life data analysis (Weibull analysis), for many groups at once.

    sample         validated life records, which everything else takes
    families       the distributions, one in each file
    mle            maximum-likelihood fits
    inference      likelihood-ratio and Wald bounds, and selection by AICc
    gof            goodness-of-fit tests
    nonparametric  Kaplan–Meier and Turnbull curves, life tables and the log-rank test
    decisions      replacement ages, forecasts, burn-in and Weibayes

Times are in any one unit. What cannot be computed is NaN here, and `fieldrel.analysis` turns it
into NULL with a reason.
"""
