# The other masks and the plug-ins, and the grids of all. `use rule` cannot take a name from a loop.

for name in in_order([*METHODS, *methods_in(EXPERIMENTS)]):
    method = METHODS[name]
    if name not in ("clavr1", "clavr3"):

        # A day's mask, and the statistics of its clear pixels.
        rule:
            name:
                name
            input:
                products("calibrate", *filter(None, [method.learns_from])),
                products("crds", need=Need.PART),  # only which overpass each cell takes
                ancillary(*method.ancillary),
            output:
                product(name, ".nc", ".statistics.nc"),
            conda:
                ENVIRONMENT
            resources:
                **PIXEL_RESOURCES,
            params:
                settings(*method.sections, "clavr1.day_solar_zenith", "mask_locations"),
                job="masks.mask",
                loads=method.module,
                plugins=plugin_records(name),
                python=PYTHON,
            shell:
                COMMAND

    # Those statistics on the equal-area cells, and on latitude and longitude.
    rule:
        name:
            f"{name}_grid"
        input:
            products("crds", name),
        output:
            product(f"{name}_grid", ".nc", ".latlon.nc", days=days.gridded_days_of(name)),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=400,
            runtime=5,
        params:
            job="masks.grid",
            python=PYTHON,
        shell:
            COMMAND

    # The month's days pooled, on the same two grids.
    rule:
        name:
            f"{name}_monthly"
        input:
            products(f"{name}_grid", days=days.days_of_month),
        output:
            product(f"{name}_monthly", ".nc", ".latlon.nc", days=days.months_of(f"{name}_grid")),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=400,
            runtime=5,
        params:
            settings("start", "end"),
            job="masks.monthly",
            python=PYTHON,
        shell:
            COMMAND
