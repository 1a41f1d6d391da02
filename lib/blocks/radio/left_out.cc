// The radios whose libraries the build did not find.
#include <gnuradio/ltea/radio.h>

namespace gr::ltea
{

#ifndef LTEA_HAS_ZMQ
radio::sptr make_zmq_radio(const std::vector<std::string> &, const std::vector<std::string> &,
                           double, bool)
{
    throw std::invalid_argument("gr-ltea was built without ZeroMQ; install libzmq3-dev, and build "
                                "it again");
}
#endif

#ifdef LTEA_HAS_SOAPY
bool has_soapy()
{
    return true;
}
#else
bool has_soapy()
{
    return false;
}

constexpr const char *NO_SOAPY =
    "gr-ltea was built without SoapySDR; install libsoapysdr-dev, and build it again";

radio::sptr make_soapy_radio(const soapy_settings &)
{
    throw std::invalid_argument(NO_SOAPY);
}

soapy_limits soapy_limits_of(const std::string &)
{
    throw std::invalid_argument(NO_SOAPY);
}
#endif

} // namespace gr::ltea
