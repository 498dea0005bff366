"""What `import calibrate` offers. The names are listed in `calibrate.__all__`, and `public` wraps each function."""

from calibrate.analysis.assessing.assess import assess
from calibrate.analysis.audit.audit import audit
from calibrate.analysis.calibrations.calibrations import (
    describe_calibration,
    export_calibration,
    import_calibration,
    list_calibrations,
    remove_calibration,
    repeat_calibration,
    save_calibration,
)
from calibrate.analysis.compare import compare
from calibrate.analysis.coverage import coverage
from calibrate.analysis.design_values import design_values
from calibrate.analysis.discovery.discover import discover
from calibrate.analysis.exploring.curves import curves
from calibrate.analysis.exploring.describe import describe
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.formulas.formula import formula
from calibrate.analysis.leaderboard.leaderboard import leaderboard
from calibrate.analysis.leaderboard.learning import cross_validate
from calibrate.analysis.planning.plan import plan
from calibrate.analysis.predict import predict
from calibrate.analysis.reliability.reliability import reliability
from calibrate.analysis.resolve import list_models
from calibrate.analysis.validate import validate
from calibrate.api import notebook
from calibrate.api.calls import public
from calibrate.api.datasets import (
    backup,
    check_file,
    export_dataset,
    fetch,
    import_dataset,
    list_datasets,
    load,
    query,
    remove_dataset,
    template,
)
from calibrate.api.papers import study
from calibrate.api.showing import (
    dashboard,
    describe_model,
    design_example,
    equation_latex,
    report,
    run,
    save_figure,
    save_sheet,
)
from calibrate.curation.changes import add_test, edit, exclude, include
from calibrate.curation.datasets import label_dataset
from calibrate.curation.versions import diff, history, merge, purge, undo
from calibrate.design.hoops.verdicts import check_hoops
from calibrate.design.suzuki.verdicts import design_suzuki
from calibrate.errors import InputError
from calibrate.models.core.model import Constant
from calibrate.papers.reproduce import reproduce
from calibrate.views.text.tables import latex as to_latex
from calibrate.views.text.tables import markdown as to_markdown
