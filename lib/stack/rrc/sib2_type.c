/* SystemInformationBlockType2. The additions for machine-type devices, and the barring of single
 * networks and services, are stepped over. */
#include "stack/rrc/sib_types.h"

#define PREAMBLES "n4 n8 n12 n16 n20 n24 n28 n32 n36 n40 n44 n48 n52 n56 n60"
#define T300 ENUMERATED("ms100 ms200 ms300 ms400 ms600 ms1000 ms1500 ms2000")
#define DELTA_F ENUMERATED("deltaF-2 deltaF0 deltaF2")

/* clang-format off */
static const asn1_type RACH = {SEQUENCE(
    FIELD("preambleInfo", SEQUENCE(
        FIELD("numberOfRA-Preambles", ENUMERATED(PREAMBLES " n64")),
        OPTIONAL("preamblesGroupAConfig", SEQUENCE(
            FIELD("sizeOfRA-PreamblesGroupA", ENUMERATED(PREAMBLES)),
            FIELD("messageSizeGroupA", ENUMERATED("b56 b144 b208 b256")),
            FIELD("messagePowerOffsetGroupB",
                  ENUMERATED("minusinfinity dB0 dB5 dB8 dB10 dB12 dB15 dB18")),
            EXTENSIBLE)))),
    FIELD("powerRampingParameters", SEQUENCE(
        FIELD("powerRampingStep", ENUMERATED("dB0 dB2 dB4 dB6")),
        FIELD("preambleInitialReceivedTargetPower", ENUMERATED(
            "dBm-120 dBm-118 dBm-116 dBm-114 dBm-112 dBm-110 dBm-108 dBm-106 dBm-104 dBm-102 "
            "dBm-100 dBm-98 dBm-96 dBm-94 dBm-92 dBm-90")))),
    FIELD("ra-SupervisionInfo", SEQUENCE(
        FIELD("preambleTransMax", ENUMERATED("n3 n4 n5 n6 n7 n8 n10 n20 n50 n100 n200")),
        FIELD("ra-ResponseWindowSize", ENUMERATED("sf2 sf3 sf4 sf5 sf6 sf7 sf8 sf10")),
        FIELD("mac-ContentionResolutionTimer",
              ENUMERATED("sf8 sf16 sf24 sf32 sf40 sf48 sf56 sf64")))),
    FIELD("maxHARQ-Msg3Tx", INTEGER(1, 8)),
    EXTENSIBLE)};

static const asn1_type PRACH = {SEQUENCE(
    FIELD("rootSequenceIndex", INTEGER(0, 837)),
    FIELD("prach-ConfigInfo", SEQUENCE(
        FIELD("prach-ConfigIndex", INTEGER(0, 63)),
        FIELD("highSpeedFlag", BOOLEAN),
        FIELD("zeroCorrelationZoneConfig", INTEGER(0, 15)),
        FIELD("prach-FreqOffset", INTEGER(0, 94)))))};

static const asn1_type PUSCH = {SEQUENCE(
    FIELD("pusch-ConfigBasic", SEQUENCE(
        FIELD("n-SB", INTEGER(1, 4)),
        FIELD("hoppingMode", ENUMERATED("interSubFrame intraAndInterSubFrame")),
        FIELD("pusch-HoppingOffset", INTEGER(0, 98)),
        FIELD("enable64QAM", BOOLEAN))),
    FIELD("ul-ReferenceSignalsPUSCH", SEQUENCE(
        FIELD("groupHoppingEnabled", BOOLEAN),
        FIELD("groupAssignmentPUSCH", INTEGER(0, 29)),
        FIELD("sequenceHoppingEnabled", BOOLEAN),
        FIELD("cyclicShift", INTEGER(0, 7)))))};

static const asn1_type PUCCH = {SEQUENCE(
    FIELD("deltaPUCCH-Shift", ENUMERATED("ds1 ds2 ds3")),
    FIELD("nRB-CQI", INTEGER(0, 98)),
    FIELD("nCS-AN", INTEGER(0, 7)),
    FIELD("n1PUCCH-AN", INTEGER(0, 2047)))};

static const asn1_type SRS = {CHOICE(
    FIELD("release", NOTHING),
    FIELD("setup", SEQUENCE(
        FIELD("srs-BandwidthConfig", ENUMERATED("bw0 bw1 bw2 bw3 bw4 bw5 bw6 bw7")),
        FIELD("srs-SubframeConfig", ENUMERATED(
            "sc0 sc1 sc2 sc3 sc4 sc5 sc6 sc7 sc8 sc9 sc10 sc11 sc12 sc13 sc14 sc15")),
        FIELD("ackNackSRS-SimultaneousTransmission", BOOLEAN),
        FLAG("srs-MaxUpPts"))))};

static const asn1_type POWER_CONTROL = {SEQUENCE(
    FIELD("p0-NominalPUSCH", INTEGER(-126, 24)),
    FIELD("alpha", ENUMERATED("al0 al04 al05 al06 al07 al08 al09 al1")),
    FIELD("p0-NominalPUCCH", INTEGER(-127, -96)),
    FIELD("deltaFList-PUCCH", SEQUENCE(
        FIELD("deltaF-PUCCH-Format1", DELTA_F),
        FIELD("deltaF-PUCCH-Format1b", ENUMERATED("deltaF1 deltaF3 deltaF5")),
        FIELD("deltaF-PUCCH-Format2", ENUMERATED("deltaF-2 deltaF0 deltaF1 deltaF2")),
        FIELD("deltaF-PUCCH-Format2a", DELTA_F),
        FIELD("deltaF-PUCCH-Format2b", DELTA_F))),
    FIELD("deltaPreambleMsg3", INTEGER(-1, 6)))};

static const asn1_type RADIO_RESOURCES = {SEQUENCE(
    FIELD("rach-ConfigCommon", TYPE(RACH)),
    FIELD("bcch-Config", SEQUENCE(FIELD("modificationPeriodCoeff", ENUMERATED("n2 n4 n8 n16")))),
    FIELD("pcch-Config", SEQUENCE(
        FIELD("defaultPagingCycle", ENUMERATED("rf32 rf64 rf128 rf256")),
        FIELD("nB", ENUMERATED(
            "fourT twoT oneT halfT quarterT oneEighthT oneSixteenthT oneThirtySecondT")))),
    FIELD("prach-Config", TYPE(PRACH)),
    FIELD("pdsch-ConfigCommon", SEQUENCE(
        FIELD("referenceSignalPower", INTEGER(-60, 50)),
        FIELD("p-b", INTEGER(0, 3)))),
    FIELD("pusch-ConfigCommon", TYPE(PUSCH)),
    FIELD("pucch-ConfigCommon", TYPE(PUCCH)),
    FIELD("soundingRS-UL-ConfigCommon", TYPE(SRS)),
    FIELD("uplinkPowerControlCommon", TYPE(POWER_CONTROL)),
    FIELD("ul-CyclicPrefixLength", ENUMERATED("len1 len2")),
    EXTENSIBLE,
    GROUP(OPTIONAL("uplinkPowerControlCommon-v1020", SEQUENCE(
        FIELD("deltaF-PUCCH-Format3-r10", ENUMERATED(
            "deltaF-1 deltaF0 deltaF1 deltaF2 deltaF3 deltaF4 deltaF5 deltaF6")),
        FIELD("deltaF-PUCCH-Format1bCS-r10", ENUMERATED("deltaF1 deltaF2 spare2 spare1"))))),
    GROUP(OPTIONAL("rach-ConfigCommon-v1250", SEQUENCE(FIELD("txFailParams-r12", SEQUENCE(
        FIELD("connEstFailCount-r12", ENUMERATED("n1 n2 n3 n4")),
        FIELD("connEstFailOffsetValidity-r12", ENUMERATED("s30 s60 s120 s240 s300 s420 s600 s900")),
        OPTIONAL("connEstFailOffset-r12", INTEGER(0, 15))))))),
    GROUP(OPTIONAL("pusch-ConfigCommon-v1270", SEQUENCE(
        FIELD("enable64QAM-v1270", ENUMERATED("true"))))))};

static const asn1_type BARRING = {SEQUENCE(
    FIELD("ac-BarringFactor", ENUMERATED(
        "p00 p05 p10 p15 p20 p25 p30 p40 p50 p60 p70 p75 p80 p85 p90 p95")),
    FIELD("ac-BarringTime", ENUMERATED("s4 s8 s16 s32 s64 s128 s256 s512")),
    FIELD("ac-BarringForSpecialAC", BITS(5)))};

static const asn1_type TIMERS = {SEQUENCE(
    FIELD("t300", T300),
    FIELD("t301", T300),
    FIELD("t310", ENUMERATED("ms0 ms50 ms100 ms200 ms500 ms1000 ms2000")),
    FIELD("n310", ENUMERATED("n1 n2 n3 n4 n6 n8 n10 n20")),
    FIELD("t311", ENUMERATED("ms1000 ms3000 ms5000 ms10000 ms15000 ms20000 ms30000")),
    FIELD("n311", ENUMERATED("n1 n2 n3 n4 n5 n6 n8 n10")),
    EXTENSIBLE)};

static const asn1_type MBSFN = {SEQUENCE(
    FIELD("radioframeAllocationPeriod", ENUMERATED("n1 n2 n4 n8 n16 n32")),
    FIELD("radioframeAllocationOffset", INTEGER(0, 7)),
    FIELD("subframeAllocation", CHOICE(FIELD("oneFrame", BITS(6)), FIELD("fourFrames", BITS(24)))))};

static const asn1_type V8H0 = {SEQUENCE(
    OPTIONAL("multiBandInfoList", LIST(1, 8, INTEGER(1, 32))),
    NEXT(SEQUENCE(OPTIONAL("ul-CarrierFreq-v9e0", INTEGER(65536, 262143)), NEXT(EMPTY))))};

static const asn1_type SIB2 = {SEQUENCE(
    OPTIONAL("ac-BarringInfo", SEQUENCE(
        FIELD("ac-BarringForEmergency", BOOLEAN),
        OPTIONAL("ac-BarringForMO-Signalling", TYPE(BARRING)),
        OPTIONAL("ac-BarringForMO-Data", TYPE(BARRING)))),
    FIELD("radioResourceConfigCommon", TYPE(RADIO_RESOURCES)),
    FIELD("ue-TimersAndConstants", TYPE(TIMERS)),
    FIELD("freqInfo", SEQUENCE(
        OPTIONAL("ul-CarrierFreq", ARFCN_EUTRA),
        OPTIONAL("ul-Bandwidth", ENUMERATED("n6 n15 n25 n50 n75 n100")),
        FIELD("additionalSpectrumEmission", INTEGER(1, 32)))),
    OPTIONAL("mbsfn-SubframeConfigList", LIST(1, 8, TYPE(MBSFN))),
    FIELD("timeAlignmentTimerCommon", ENUMERATED(
        "sf500 sf750 sf1280 sf1920 sf2560 sf5120 sf10240 infinity")),
    EXTENSIBLE,
    LATE(V8H0),
    GROUP(OPTIONAL("ssac-BarringForMMTEL-Voice-r9", TYPE(BARRING)),
          OPTIONAL("ssac-BarringForMMTEL-Video-r9", TYPE(BARRING))),
    GROUP(OPTIONAL("ac-BarringForCSFB-r10", TYPE(BARRING))),
    UNREAD,
    GROUP(FLAG("voiceServiceCauseIndication-r12")),
    UNREAD,
    UNREAD,
    UNREAD,
    GROUP(OPTIONAL("mbsfn-SubframeConfigList-v1430", LIST(1, 8, SEQUENCE(
              FIELD("subframeAllocation-v1430", CHOICE(
                  FIELD("oneFrame-v1430", BITS(2)),
                  FIELD("fourFrames-v1430", BITS(8))))))),
          FLAG("videoServiceCauseIndication-r14")),
    GROUP(OPTIONAL("plmn-InfoList-r15", LIST(1, 6, SEQUENCE(FLAG("upperLayerIndication-r15"))))))};
/* clang-format on */

const asn1_type *ltea_rrc_sib2_type(void)
{
    return &SIB2;
}
