# What an experiment's folder says of itself.


# A verdict and a reason for every input file, also for those that no day uses.
use rule step as inventory with:
    input:
        products("calibrate", days=days.every_day_read, every_series=True),
    output:
        "{experiment}/inventory.csv",
    params:
        settings("strict", "region"),
        surveys=planned(results.surveys),
        frozen_until=planned(lambda scope: str(scope.experiment.frozen.until)),


# The resolved settings, a list of the products, and links to them in the store.
use rule step as experiment with:
    input:
        "{experiment}/inventory.csv",
        planned(results.all_products, need=Need.RECORD),
    output:
        "{experiment}/experiment.json",
        "{experiment}/settings.yaml",
    params:
        manifest=planned(results.manifest),
        saved_settings=planned(results.saved_settings),
