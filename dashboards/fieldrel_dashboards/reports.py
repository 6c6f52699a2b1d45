DASHBOARD, REJECTED = "index.html", "rejected.xlsx"


def write_dashboard(w, folder):
    return folder / DASHBOARD


def write_summaries(*a):
    pass
