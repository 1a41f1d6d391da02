/* The system information blocks as tables of asn1.h, from TS 36.331 6.2.2 and 6.3. */
#pragma once

#include "stack/rrc/asn1.h"

/* The blocks from SIB12 on lie after the extension marker, and so carry their length. */
enum { RRC_FIRST_SIB_WITH_LENGTH = 12 };

/* `number` is 1 to 11. */
const asn1_type *ltea_rrc_sib_type(int number);
const asn1_type *ltea_rrc_sib1_type(void);
const asn1_type *ltea_rrc_sib2_type(void);

#define FLAG(field) OPTIONAL(field, ENUMERATED("true"))
#define P_MAX INTEGER(-30, 33)
#define Q_RX_LEV_MIN INTEGER(-70, -22)
#define Q_QUAL_MIN INTEGER(-34, -3)
#define ARFCN_EUTRA INTEGER(0, 65535)
