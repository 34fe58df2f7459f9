"""The root of a Dagster deployment: every book that CHIUSURA_BOOKS names."""

import dagster as dg

from chiusura.pipelines.orchestration.deployment import Deployment, definitions_of

defs: dg.Definitions = definitions_of(Deployment.from_environment())
