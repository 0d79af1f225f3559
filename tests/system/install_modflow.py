"""Installs conda-forge's MODFLOW 6, which Debian lacks, as FOLDER/bin/mf6. Usage: install_modflow.py FOLDER"""

import asyncio
import sys

import rattler


async def install(folder):
    packages = await rattler.solve(["conda-forge"], ["modflow6"], virtual_packages=rattler.VirtualPackage.detect())
    await rattler.install(packages, folder, show_progress=False)


asyncio.run(install(sys.argv[1]))
