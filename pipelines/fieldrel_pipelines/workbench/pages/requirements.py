"""Step 3: the period and the requirements."""

from starlette.responses import Response

from fieldrel.errors import InputError
from fieldrel.messages import say
from fieldrel_pipelines.workbench.editing.sources import Table
from fieldrel_pipelines.workbench.feedback import Errors, Refusal
from fieldrel_pipelines.workbench.pages import results
from fieldrel_pipelines.workbench.pages.requirement_form import WITH_HOURS, RequirementForm
from fieldrel_pipelines.workbench.pages.trial_length import trial_length
from fieldrel_pipelines.workbench.render import render
from fieldrel_pipelines.workbench.visit import Visit
from fieldrel_pipelines.workbench.wording.problems import explained, field_of
from fieldrel_pipelines.workbench.wording.words import LANGUAGES


def show(visit: Visit) -> Response | str:
    inspection, form = visit.inspection, RequirementForm(visit.t, {}, {})
    file, fleet, study = inspection.settings_file, inspection.fleet, inspection.study
    if file.content and not file.values and inspection.problems:
        return "/files"  # it says which line cannot be read, whereas a blank form would mislead
    stated = [*file.tables("requirement"), {}]
    lengths = (
        {
            number: trial_length(visit.t, requirement, study.settings.confidence, fleet)
            for number, requirement in enumerate(study.settings.requirement, 1)
        }
        if study
        else {}
    )
    is_inferred = study and not (study.settings.start or study.settings.as_of)
    return render(
        visit,
        "requirements",
        inspection.problems,
        study_fields=form.study_fields(file.values),
        requirements=[form.requirement_fields(n, each, fleet) for n, each in enumerate(stated, 1)],
        lengths=lengths,
        recorded_days=fleet.window.days if fleet and is_inferred else None,
        with_hours=WITH_HOURS,
    )


def save(visit: Visit) -> str:
    errors: Errors = {}
    form = RequirementForm(visit.t, visit.typed, errors)
    kept: dict[int, Table] = {}  # by the number that each has in the form
    try:
        with visit.editing() as settings:
            form.save_study(settings)
            language = next((key for key in LANGUAGES if key == settings.get("language")), "en")
            stated: list[Table] = [*settings.get("requirement", []), {}]
            kept = {n: each for n, each in enumerate(stated, 1) if not visit.text(f"r{n}-remove")}
            for number, requirement in kept.items():
                others = [each for each in kept.values() if each is not requirement]
                form.save_requirement(number, requirement, others, language)
            if errors:
                raise Refusal(errors)
            kept = {number: each for number, each in kept.items() if each}
            settings["requirement"] = list(kept.values())
    except InputError as error:
        for problem in error.problems:
            field = field_of(problem, [each.get("name") for each in kept.values()])
            if "-" in field:
                place, key = field[1:].split("-")
                field = f"r{list(kept)[int(place) - 1]}-{key}"
            errors.setdefault(field, []).append(explained(problem))
        raise Refusal(errors) from None
    if visit.text("then") == "run":
        return results.run(visit)
    visit.tell(say("Saved."))
    return "/requirements"
