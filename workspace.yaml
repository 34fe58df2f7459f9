# The books come from CHIUSURA_BOOKS, by default ./demo. See docs/operation.md.
load_from:
  - python_module:
      module_name: chiusura.pipelines.definitions
      location_name: chiusura
