/* Data ports outlast connections, so that a UE that returns finds its data where they were. */
#include "stack/enb/state.h"

void ltea_enb_take_port(ue_context *ue)
{
    data_port *ports = ue->enb->ports;
    for (int p = 0; p < ue->enb->config.ports; p++) {
        if (ports[p].taken)
            continue;
        if (ports[p].freed != NEVER && ports[p].identity == ue->identity) {
            ue->port = p;
            break;
        }
        if (ue->port < 0 || ports[p].freed < ports[ue->port].freed)
            ue->port = p;
    }
    if (ue->port >= 0)
        ports[ue->port] = (data_port){.taken = true, .identity = ue->identity};
}

void ltea_enb_free_port(ue_context *ue)
{
    if (ue->port < 0)
        return;
    data_port *port = &ue->enb->ports[ue->port];
    port->taken = false;
    port->freed = ue->enb->now;
    ue->port = -1;
}
