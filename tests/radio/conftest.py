import os

from checkout import ROOT

# With this root, SoapySDR loads no driver but ours.
os.environ["SOAPY_SDR_PLUGIN_PATH"] = str(ROOT / "build" / "soapy")
os.environ["SOAPY_SDR_ROOT"] = str(ROOT / "build")
