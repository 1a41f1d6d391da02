/* SIB3 to SIB11 as Release 8 has them. They carry no length, so a reader must know each of their
 * fields to find the block that follows. Their later additions do carry one. */
#include "stack/rrc/sib_types.h"

#define PCI INTEGER(0, 503)
#define THRESHOLD INTEGER(0, 31)
#define T_RESELECTION INTEGER(0, 7)
#define PRIORITY OPTIONAL("cellReselectionPriority", INTEGER(0, 7))
#define THRESHOLDS FIELD("threshX-High", THRESHOLD), FIELD("threshX-Low", THRESHOLD)
#define BANDWIDTH ENUMERATED("mbw6 mbw15 mbw25 mbw50 mbw75 mbw100")
#define MOBILITY_TIME ENUMERATED("s30 s60 s120 s180 s240 spare3 spare2 spare1")

/* clang-format off */
static const asn1_type SPEED_SCALE = {SEQUENCE(
    FIELD("sf-Medium", ENUMERATED("oDot25 oDot5 oDot75 lDot0")),
    FIELD("sf-High", ENUMERATED("oDot25 oDot5 oDot75 lDot0")))};

static const asn1_type SIB3 = {SEQUENCE(
    FIELD("cellReselectionInfoCommon", SEQUENCE(
        FIELD("q-Hyst", ENUMERATED(
            "dB0 dB1 dB2 dB3 dB4 dB5 dB6 dB8 dB10 dB12 dB14 dB16 dB18 dB20 dB22 dB24")),
        OPTIONAL("speedStateReselectionPars", SEQUENCE(
            FIELD("mobilityStateParameters", SEQUENCE(
                FIELD("t-Evaluation", MOBILITY_TIME),
                FIELD("t-HystNormal", MOBILITY_TIME),
                FIELD("n-CellChangeMedium", INTEGER(1, 16)),
                FIELD("n-CellChangeHigh", INTEGER(1, 16)))),
            FIELD("q-HystSF", SEQUENCE(
                FIELD("sf-Medium", ENUMERATED("dB-6 dB-4 dB-2 dB0")),
                FIELD("sf-High", ENUMERATED("dB-6 dB-4 dB-2 dB0")))))))),
    FIELD("cellReselectionServingFreqInfo", SEQUENCE(
        OPTIONAL("s-NonIntraSearch", THRESHOLD),
        FIELD("threshServingLow", THRESHOLD),
        FIELD("cellReselectionPriority", INTEGER(0, 7)))),
    FIELD("intraFreqCellReselectionInfo", SEQUENCE(
        FIELD("q-RxLevMin", Q_RX_LEV_MIN),
        OPTIONAL("p-Max", P_MAX),
        OPTIONAL("s-IntraSearch", THRESHOLD),
        OPTIONAL("allowedMeasBandwidth", BANDWIDTH),
        FIELD("presenceAntennaPort1", BOOLEAN),
        FIELD("neighCellConfig", BITS(2)),
        FIELD("t-ReselectionEUTRA", T_RESELECTION),
        OPTIONAL("t-ReselectionEUTRA-SF", TYPE(SPEED_SCALE)))),
    EXTENSIBLE)};

static const asn1_type Q_OFFSET = {ENUMERATED(
    "dB-24 dB-22 dB-20 dB-18 dB-16 dB-14 dB-12 dB-10 dB-8 dB-6 dB-5 dB-4 dB-3 dB-2 dB-1 dB0 dB1 "
    "dB2 dB3 dB4 dB5 dB6 dB8 dB10 dB12 dB14 dB16 dB18 dB20 dB22 dB24")};

static const asn1_type PCI_RANGE = {SEQUENCE(
    FIELD("start", PCI),
    OPTIONAL("range", ENUMERATED(
        "n4 n8 n12 n16 n24 n32 n48 n64 n84 n96 n128 n168 n252 n504 spare2 spare1")))};

static const asn1_type SIB4 = {SEQUENCE(
    OPTIONAL("intraFreqNeighCellList", LIST(1, 16, SEQUENCE(
        FIELD("physCellId", PCI),
        FIELD("q-OffsetCell", TYPE(Q_OFFSET)),
        EXTENSIBLE))),
    OPTIONAL("intraFreqExcludedCellList", LIST(1, 16, TYPE(PCI_RANGE))),
    OPTIONAL("csg-PhysCellIdRange", TYPE(PCI_RANGE)),
    EXTENSIBLE)};

static const asn1_type SIB5 = {SEQUENCE(
    FIELD("interFreqCarrierFreqList", LIST(1, 8, SEQUENCE(
        FIELD("dl-CarrierFreq", ARFCN_EUTRA),
        FIELD("q-RxLevMin", Q_RX_LEV_MIN),
        OPTIONAL("p-Max", P_MAX),
        FIELD("t-ReselectionEUTRA", T_RESELECTION),
        OPTIONAL("t-ReselectionEUTRA-SF", TYPE(SPEED_SCALE)),
        THRESHOLDS,
        FIELD("allowedMeasBandwidth", BANDWIDTH),
        FIELD("presenceAntennaPort1", BOOLEAN),
        PRIORITY,
        FIELD("neighCellConfig", BITS(2)),
        OPTIONAL("q-OffsetFreq", TYPE(Q_OFFSET)),
        OPTIONAL("interFreqNeighCellList", LIST(1, 16, SEQUENCE(
            FIELD("physCellId", PCI),
            FIELD("q-OffsetCell", TYPE(Q_OFFSET))))),
        OPTIONAL("interFreqExcludedCellList", LIST(1, 16, TYPE(PCI_RANGE))),
        EXTENSIBLE))),
    EXTENSIBLE)};

#define UTRA_CARRIER                                                                               \
    FIELD("carrierFreq", INTEGER(0, 16383)), PRIORITY, THRESHOLDS,                                 \
    FIELD("q-RxLevMin", INTEGER(-60, -13)), FIELD("p-MaxUTRA", INTEGER(-50, 33))

static const asn1_type SIB6 = {SEQUENCE(
    OPTIONAL("carrierFreqListUTRA-FDD", LIST(1, 16, SEQUENCE(
        UTRA_CARRIER, FIELD("q-QualMin", INTEGER(-24, 0)), EXTENSIBLE))),
    OPTIONAL("carrierFreqListUTRA-TDD", LIST(1, 16, SEQUENCE(UTRA_CARRIER, EXTENSIBLE))),
    FIELD("t-ReselectionUTRA", T_RESELECTION),
    OPTIONAL("t-ReselectionUTRA-SF", TYPE(SPEED_SCALE)),
    EXTENSIBLE)};

static const asn1_type GERAN_CARRIERS = {SEQUENCE(
    FIELD("startingARFCN", INTEGER(0, 1023)),
    FIELD("bandIndicator", ENUMERATED("dcs1800 pcs1900")),
    FIELD("followingARFCNs", CHOICE(
        FIELD("explicitListOfARFCNs", LIST(0, 31, INTEGER(0, 1023))),
        FIELD("equallySpacedARFCNs", SEQUENCE(
            FIELD("arfcn-Spacing", INTEGER(1, 8)),
            FIELD("numberOfFollowingARFCNs", INTEGER(0, 31)))),
        FIELD("variableBitMapOfARFCNs", OCTETS(1, 16)))))};

static const asn1_type SIB7 = {SEQUENCE(
    FIELD("t-ReselectionGERAN", T_RESELECTION),
    OPTIONAL("t-ReselectionGERAN-SF", TYPE(SPEED_SCALE)),
    OPTIONAL("carrierFreqsInfoList", LIST(1, 16, SEQUENCE(
        FIELD("carrierFreqs", TYPE(GERAN_CARRIERS)),
        FIELD("commonInfo", SEQUENCE(
            PRIORITY,
            FIELD("ncc-Permitted", BITS(8)),
            FIELD("q-RxLevMin", INTEGER(0, 45)),
            OPTIONAL("p-MaxGERAN", INTEGER(0, 39)),
            THRESHOLDS)),
        EXTENSIBLE))),
    EXTENSIBLE)};

static const asn1_type BAND_CLASS = {ENUMERATED(
    "bc0 bc1 bc2 bc3 bc4 bc5 bc6 bc7 bc8 bc9 bc10 bc11 bc12 bc13 bc14 bc15 bc16 bc17 bc18-v9a0 "
    "bc19-v9a0 bc20-v9a0 bc21-v9a0 spare10 spare9 spare8 spare7 spare6 spare5 spare4 spare3 "
    "spare2 spare1 ...")};

static const asn1_type CDMA_RESELECTION = {SEQUENCE(
    FIELD("bandClassList", LIST(1, 32, SEQUENCE(
        FIELD("bandClass", TYPE(BAND_CLASS)),
        PRIORITY,
        FIELD("threshX-High", INTEGER(0, 63)),
        FIELD("threshX-Low", INTEGER(0, 63)),
        EXTENSIBLE))),
    FIELD("neighCellList", LIST(1, 16, SEQUENCE(
        FIELD("bandClass", TYPE(BAND_CLASS)),
        FIELD("neighCellsPerFreqList", LIST(1, 16, SEQUENCE(
            FIELD("arfcn", INTEGER(0, 2047)),
            FIELD("physCellIdList", LIST(1, 16, INTEGER(0, 511))))))))),
    FIELD("t-ReselectionCDMA2000", T_RESELECTION),
    OPTIONAL("t-ReselectionCDMA2000-SF", TYPE(SPEED_SCALE)))};

static const asn1_type REGISTRATION_1XRTT = {SEQUENCE(
    FIELD("sid", BITS(15)),
    FIELD("nid", BITS(16)),
    FIELD("multipleSID", BOOLEAN),
    FIELD("multipleNID", BOOLEAN),
    FIELD("homeReg", BOOLEAN),
    FIELD("foreignSIDReg", BOOLEAN),
    FIELD("foreignNIDReg", BOOLEAN),
    FIELD("parameterReg", BOOLEAN),
    FIELD("powerUpReg", BOOLEAN),
    FIELD("registrationPeriod", BITS(7)),
    FIELD("registrationZone", BITS(12)),
    FIELD("totalZone", BITS(3)),
    FIELD("zoneTimer", BITS(3)))};

static const asn1_type SIB8 = {SEQUENCE(
    OPTIONAL("systemTimeInfo", SEQUENCE(
        FIELD("cdma-EUTRA-Synchronisation", BOOLEAN),
        FIELD("cdma-SystemTime", CHOICE(
            FIELD("synchronousSystemTime", BITS(39)),
            FIELD("asynchronousSystemTime", BITS(49)))))),
    OPTIONAL("searchWindowSize", INTEGER(0, 15)),
    OPTIONAL("parametersHRPD", SEQUENCE(
        FIELD("preRegistrationInfoHRPD", SEQUENCE(
            FIELD("preRegistrationAllowed", BOOLEAN),
            OPTIONAL("preRegistrationZoneId", INTEGER(0, 255)),
            OPTIONAL("secondaryPreRegistrationZoneIdList", LIST(1, 2, INTEGER(0, 255))))),
        OPTIONAL("cellReselectionParametersHRPD", TYPE(CDMA_RESELECTION)))),
    OPTIONAL("parameters1XRTT", SEQUENCE(
        OPTIONAL("csfb-RegistrationParam1XRTT", TYPE(REGISTRATION_1XRTT)),
        OPTIONAL("longCodeState1XRTT", BITS(42)),
        OPTIONAL("cellReselectionParameters1XRTT", TYPE(CDMA_RESELECTION)))),
    EXTENSIBLE)};

static const asn1_type SIB9 = {SEQUENCE(OPTIONAL("hnb-Name", OCTETS(1, 48)), EXTENSIBLE)};

static const asn1_type SIB10 = {SEQUENCE(
    FIELD("messageIdentifier", BITS(16)),
    FIELD("serialNumber", BITS(16)),
    FIELD("warningType", OCTETS(2, 2)),
    OPTIONAL("dummy", OCTETS(50, 50)),
    EXTENSIBLE)};

static const asn1_type SIB11 = {SEQUENCE(
    FIELD("messageIdentifier", BITS(16)),
    FIELD("serialNumber", BITS(16)),
    FIELD("warningMessageSegmentType", ENUMERATED("notLastSegment lastSegment")),
    FIELD("warningMessageSegmentNumber", INTEGER(0, 63)),
    FIELD("warningMessageSegment", ANY_OCTETS),
    OPTIONAL("dataCodingScheme", OCTETS(1, 1)),
    EXTENSIBLE)};
/* clang-format on */

const asn1_type *ltea_rrc_sib_type(int number)
{
    static const asn1_type *const FROM_SIB3[] = {&SIB3, &SIB4, &SIB5,  &SIB6, &SIB7,
                                                 &SIB8, &SIB9, &SIB10, &SIB11};
    return number == 1   ? ltea_rrc_sib1_type()
           : number == 2 ? ltea_rrc_sib2_type()
                         : FROM_SIB3[number - 3];
}
