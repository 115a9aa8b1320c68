# The build installs what package-lock.json says, so pnpm need not choose versions of its own first.
verifyDepsBeforeRun: false
# esbuild works without its install script.
allowBuilds:
  esbuild: false
