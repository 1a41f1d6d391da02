/* SystemInformationBlockType1 with its extensions up to Release 19. A chain of extensions is
 * defined from its end, since each link names the next. */
#include "stack/rrc/sib_types.h"

#define BARRED ENUMERATED("barred notBarred")
#define RESERVED ENUMERATED("reserved notReserved")
#define PERIODICITY ENUMERATED("rf8 rf16 rf32 rf64 rf128 rf256 rf512")
#define LATER_SIBS                                                                                 \
    "sibType19-v1250 sibType20-v1310 sibType21-v1430 sibType24-v1530 sibType25-v1530 "             \
    "sibType26-v1530 sibType26a-v1610 sibType27-v1610 sibType28-v1610 sibType29-v1610"

/* clang-format off */
static const asn1_type PLMN = {SEQUENCE(
    OPTIONAL("mcc", LIST(3, 3, INTEGER(0, 9))),
    FIELD("mnc", LIST(2, 3, INTEGER(0, 9))))};

static const asn1_type PLMNS = {LIST(1, 6, SEQUENCE(
    FIELD("plmn-Identity", TYPE(PLMN)),
    FIELD("cellReservedForOperatorUse", RESERVED)))};

static const asn1_type SCHEDULING_BR = {LIST(1, 32, SEQUENCE(
    FIELD("si-Narrowband-r13", INTEGER(1, 16)),
    FIELD("si-TBS-r13", ENUMERATED("b152 b208 b256 b328 b408 b504 b600 b712 b808 b936"))))};

static const asn1_type LATER_MAPPING = {LIST(1, 31, ENUMERATED(
    LATER_SIBS " sibType30-v1700 sibType31-v1700 sibType32-v1700 sibType33-v1800 spare2 spare1 ..."))};

static const asn1_type V12J0 = {SEQUENCE(
    OPTIONAL("schedulingInfoList-v12j0", LIST(1, 32, SEQUENCE(
        OPTIONAL("sib-MappingInfo-v12j0", TYPE(LATER_MAPPING))))),
    OPTIONAL("schedulingInfoListExt-r12", LIST(1, 32, SEQUENCE(
        FIELD("si-Periodicity-r12", PERIODICITY),
        FIELD("sib-MappingInfo-r12", TYPE(LATER_MAPPING))))),
    NEXT(SEQUENCE(
        OPTIONAL("bandwidthReducedAccessRelatedInfo-v15g0", SEQUENCE(
            FIELD("posSchedulingInfoList-BR-r15", TYPE(SCHEDULING_BR)))),
        NEXT(EMPTY))))};

static const asn1_type POWERS_V10L0 = {LIST(1, 8, SEQUENCE(
    OPTIONAL("additionalSpectrumEmission-v10l0", INTEGER(33, 288))))};

static const asn1_type V10L0 = {SEQUENCE(
    OPTIONAL("freqBandInfo-v10l0", TYPE(POWERS_V10L0)),
    OPTIONAL("multiBandInfoList-v10l0", LIST(1, 8, TYPE(POWERS_V10L0))),
    NEXT(SEQUENCE(OPTIONAL("lateNonCriticalExtension", ANY_OCTETS), NEXT(TYPE(V12J0)))))};

static const asn1_type POWERS = {LIST(1, 8, SEQUENCE(
    OPTIONAL("additionalPmax-r10", P_MAX),
    FIELD("additionalSpectrumEmission", INTEGER(1, 32))))};

static const asn1_type V10J0 = {SEQUENCE(
    OPTIONAL("freqBandInfo-r10", TYPE(POWERS)),
    OPTIONAL("multiBandInfoList-v10j0", LIST(1, 8, TYPE(POWERS))),
    NEXT(TYPE(V10L0)))};

static const asn1_type V8H0 = {SEQUENCE(
    OPTIONAL("multiBandInfoList", LIST(1, 8, INTEGER(1, 64))),
    NEXT(SEQUENCE(
        OPTIONAL("freqBandIndicator-v9e0", INTEGER(65, 256)),
        OPTIONAL("multiBandInfoList-v9e0", LIST(1, 8, SEQUENCE(
            OPTIONAL("freqBandIndicator-v9e0", INTEGER(65, 256))))),
        NEXT(TYPE(V10J0)))))};

static const asn1_type AERIAL_POWERS = {LIST(1, 8, SEQUENCE(
    OPTIONAL("additionalPmax-r18", P_MAX),
    OPTIONAL("additionalSpectrumEmission-r18", INTEGER(1, 288))))};

static const asn1_type V1800 = {SEQUENCE(
    OPTIONAL("freqBandIndicatorAerial-r18", INTEGER(1, 256)),
    OPTIONAL("freqBandInfoAerial-r18", TYPE(AERIAL_POWERS)),
    OPTIONAL("multiBandInfoListAerial-r18", LIST(1, 8, SEQUENCE(
        OPTIONAL("freqBandIndicatorAerial-r18", INTEGER(1, 256)),
        OPTIONAL("ns-PmaxListAerial-r18", TYPE(AERIAL_POWERS))))),
    NEXT(SEQUENCE(OPTIONAL("sf-OperationMode-r19", BARRED), NEXT(EMPTY))))};

static const asn1_type V1700 = {SEQUENCE(
    OPTIONAL("cellAccessRelatedInfo-NTN-r17", SEQUENCE(
        FIELD("cellBarred-NTN-r17", BARRED),
        OPTIONAL("plmn-IdentityList-v1700", LIST(1, 6, SEQUENCE(
            OPTIONAL("trackingAreaList-r17", LIST(1, 12, BITS(16)))))))),
    NEXT(TYPE(V1800)))};

static const asn1_type V1610 = {SEQUENCE(
    FLAG("eDRX-Allowed-5GC-r16"),
    FLAG("transmissionInControlChRegion-r16"),
    FLAG("campingAllowedInCE-r16"),
    OPTIONAL("plmn-IdentityList-v1610", LIST(1, 6, SEQUENCE(
        FLAG("cp-CIoT-5GS-Optimisation-r16"),
        FLAG("up-CIoT-5GS-Optimisation-r16"),
        FLAG("iab-Support-r16")))),
    NEXT(TYPE(V1700)))};

static const asn1_type POSITIONING_SIB = {SEQUENCE(
    FLAG("encrypted-r15"),
    OPTIONAL("gnss-id-r15", SEQUENCE(
        FIELD("gnss-id-r15", ENUMERATED("gps sbas qzss galileo glonass bds ... navic-v1610")),
        EXTENSIBLE)),
    OPTIONAL("sbas-id-r15", SEQUENCE(
        FIELD("sbas-id-r15", ENUMERATED("waas egnos msas gagan ...")),
        EXTENSIBLE)),
    FIELD("posSibType-r15", ENUMERATED(
        "posSibType1-1 posSibType1-2 posSibType1-3 posSibType1-4 posSibType1-5 posSibType1-6 "
        "posSibType1-7 posSibType2-1 posSibType2-2 posSibType2-3 posSibType2-4 posSibType2-5 "
        "posSibType2-6 posSibType2-7 posSibType2-8 posSibType2-9 posSibType2-10 posSibType2-11 "
        "posSibType2-12 posSibType2-13 posSibType2-14 posSibType2-15 posSibType2-16 "
        "posSibType2-17 posSibType2-18 posSibType2-19 posSibType3-1 ... posSibType1-8-v1610 "
        "posSibType2-20-v1610 posSibType2-21-v1610 posSibType2-22-v1610 posSibType2-23-v1610 "
        "posSibType2-24-v1610 posSibType2-25-v1610 posSibType4-1-v1610 posSibType5-1-v1610 "
        "posSibType1-9-v1700 posSibType1-10-v1700 posSibType2-17a-v1770 posSibType2-18a-v1770 "
        "posSibType2-20a-v1770 posSibType1-11-v1800 posSibType1-12-v1800 posSibType2-26-v1800 "
        "posSibType2-27-v1800")),
    EXTENSIBLE)};

static const asn1_type ACCESS_5GC = {SEQUENCE(
    FIELD("plmn-IdentityList-r15", LIST(1, 6, SEQUENCE(
        FIELD("plmn-Identity-5GC-r15", CHOICE(
            FIELD("plmn-Identity-r15", TYPE(PLMN)),
            FIELD("plmn-Index-r15", INTEGER(1, 6)))),
        FIELD("cellReservedForOperatorUse-r15", RESERVED),
        FIELD("cellReservedForOperatorUse-CRS-r15", RESERVED)))),
    OPTIONAL("ran-AreaCode-r15", INTEGER(0, 255)),
    FIELD("trackingAreaCode-5GC-r15", BITS(24)),
    FIELD("cellIdentity-5GC-r15", CHOICE(
        FIELD("cellIdentity-r15", BITS(28)),
        FIELD("cellId-Index-r15", INTEGER(1, 6)))))};

static const asn1_type V1530 = {SEQUENCE(
    FLAG("hsdn-Cell-r15"),
    OPTIONAL("cellSelectionInfoCE-v1530", SEQUENCE(
        FIELD("powerClass14dBm-Offset-r15", ENUMERATED("dB-6 dB-3 dB3 dB6 dB9 dB12")))),
    OPTIONAL("crs-IntfMitigConfig-r15", CHOICE(
        FIELD("crs-IntfMitigEnabled", NOTHING),
        FIELD("crs-IntfMitigNumPRBs", ENUMERATED("n6 n24")))),
    FIELD("cellBarred-CRS-r15", BARRED),
    OPTIONAL("plmn-IdentityList-v1530", LIST(1, 6, SEQUENCE(
        FIELD("cellReservedForOperatorUse-CRS-r15", RESERVED)))),
    OPTIONAL("posSchedulingInfoList-r15", LIST(1, 32, SEQUENCE(
        FIELD("posSI-Periodicity-r15", PERIODICITY),
        FIELD("posSIB-MappingInfo-r15", LIST(1, 32, TYPE(POSITIONING_SIB)))))),
    OPTIONAL("cellAccessRelatedInfo-5GC-r15", SEQUENCE(
        FIELD("cellBarred-5GC-r15", BARRED),
        FIELD("cellBarred-5GC-CRS-r15", BARRED),
        FIELD("cellAccessRelatedInfoList-5GC-r15", LIST(1, 6, TYPE(ACCESS_5GC))))),
    FLAG("ims-EmergencySupport5GC-r15"),
    FLAG("eCallOverIMS-Support5GC-r15"),
    NEXT(SEQUENCE(FLAG("si-posOffset-r15"), NEXT(TYPE(V1610)))))};

static const asn1_type V1430 = {SEQUENCE(
    FLAG("eCallOverIMS-Support-r14"),
    OPTIONAL("tdd-Config-v1430", SEQUENCE(
        FIELD("specialSubframePatterns-v1430", ENUMERATED("ssp10")))),
    OPTIONAL("cellAccessRelatedInfoList-r14", LIST(1, 5, SEQUENCE(
        FIELD("plmn-IdentityList-r14", TYPE(PLMNS)),
        FIELD("trackingAreaCode-r14", BITS(16)),
        FIELD("cellIdentity-r14", BITS(28))))),
    NEXT(SEQUENCE(
        OPTIONAL("tdd-Config-v1450", SEQUENCE(
            FIELD("specialSubframePatterns-v1450", ENUMERATED("ssp10-CRS-LessDwPTS")))),
        NEXT(TYPE(V1530)))))};

static const asn1_type V1350 = {SEQUENCE(
    OPTIONAL("cellSelectionInfoCE1-r13", SEQUENCE(
        FIELD("q-RxLevMinCE1-r13", Q_RX_LEV_MIN),
        OPTIONAL("q-QualMinRSRQ-CE1-r13", Q_QUAL_MIN))),
    NEXT(SEQUENCE(
        OPTIONAL("cellSelectionInfoCE1-v1360", SEQUENCE(
            FIELD("delta-RxLevMinCE1-v1360", INTEGER(-8, -1)))),
        NEXT(TYPE(V1430)))))};

static const asn1_type V1320 = {SEQUENCE(
    OPTIONAL("freqHoppingParametersDL-r13", SEQUENCE(
        OPTIONAL("mpdcch-pdsch-HoppingNB-r13", ENUMERATED("nb2 nb4")),
        OPTIONAL("interval-DLHoppingConfigCommonModeA-r13", CHOICE(
            FIELD("interval-FDD-r13", ENUMERATED("int1 int2 int4 int8")),
            FIELD("interval-TDD-r13", ENUMERATED("int1 int5 int10 int20")))),
        OPTIONAL("interval-DLHoppingConfigCommonModeB-r13", CHOICE(
            FIELD("interval-FDD-r13", ENUMERATED("int2 int4 int8 int16")),
            FIELD("interval-TDD-r13", ENUMERATED("int5 int10 int20 int40")))),
        OPTIONAL("mpdcch-pdsch-HoppingOffset-r13", INTEGER(1, 16)))),
    NEXT(TYPE(V1350)))};

static const asn1_type V1310 = {SEQUENCE(
    OPTIONAL("hyperSFN-r13", BITS(10)),
    FLAG("eDRX-Allowed-r13"),
    OPTIONAL("cellSelectionInfoCE-r13", SEQUENCE(
        FIELD("q-RxLevMinCE-r13", Q_RX_LEV_MIN),
        OPTIONAL("q-QualMinRSRQ-CE-r13", Q_QUAL_MIN))),
    OPTIONAL("bandwidthReducedAccessRelatedInfo-r13", SEQUENCE(
        FIELD("si-WindowLength-BR-r13", ENUMERATED("ms20 ms40 ms60 ms80 ms120 ms160 ms200 spare")),
        FIELD("si-RepetitionPattern-r13", ENUMERATED("everyRF every2ndRF every4thRF every8thRF")),
        OPTIONAL("schedulingInfoList-BR-r13", TYPE(SCHEDULING_BR)),
        OPTIONAL("fdd-DownlinkOrTddSubframeBitmapBR-r13", CHOICE(
            FIELD("subframePattern10-r13", BITS(10)),
            FIELD("subframePattern40-r13", BITS(40)))),
        OPTIONAL("fdd-UplinkSubframeBitmapBR-r13", BITS(10)),
        FIELD("startSymbolBR-r13", INTEGER(1, 4)),
        FIELD("si-HoppingConfigCommon-r13", ENUMERATED("on off")),
        FLAG("si-ValidityTime-r13"),
        OPTIONAL("systemInfoValueTagList-r13", LIST(1, 32, INTEGER(0, 3))))),
    NEXT(TYPE(V1320)))};

static const asn1_type V1250 = {SEQUENCE(
    FIELD("cellAccessRelatedInfo-v1250", SEQUENCE(FLAG("category0Allowed-r12"))),
    OPTIONAL("cellSelectionInfo-v1250", SEQUENCE(
        FIELD("q-QualMinRSRQ-OnAllSymbols-r12", Q_QUAL_MIN))),
    FLAG("freqBandIndicatorPriority-r12"),
    NEXT(TYPE(V1310)))};

static const asn1_type V1130 = {SEQUENCE(
    OPTIONAL("tdd-Config-v1130", SEQUENCE(
        FIELD("specialSubframePatterns-v1130", ENUMERATED("ssp7 ssp9")))),
    OPTIONAL("cellSelectionInfo-v1130", SEQUENCE(FIELD("q-QualMinWB-r11", Q_QUAL_MIN))),
    NEXT(TYPE(V1250)))};

static const asn1_type V920 = {SEQUENCE(
    FLAG("ims-EmergencySupport-r9"),
    OPTIONAL("cellSelectionInfo-v920", SEQUENCE(
        FIELD("q-QualMin-r9", Q_QUAL_MIN),
        OPTIONAL("q-QualMinOffset-r9", INTEGER(1, 8)))),
    NEXT(TYPE(V1130)))};

static const asn1_type SIB1 = {SEQUENCE(
    FIELD("cellAccessRelatedInfo", SEQUENCE(
        FIELD("plmn-IdentityList", TYPE(PLMNS)),
        FIELD("trackingAreaCode", BITS(16)),
        FIELD("cellIdentity", BITS(28)),
        FIELD("cellBarred", BARRED),
        FIELD("intraFreqReselection", ENUMERATED("allowed notAllowed")),
        FIELD("csg-Indication", BOOLEAN),
        OPTIONAL("csg-Identity", BITS(27)))),
    FIELD("cellSelectionInfo", SEQUENCE(
        FIELD("q-RxLevMin", Q_RX_LEV_MIN),
        OPTIONAL("q-RxLevMinOffset", INTEGER(1, 8)))),
    OPTIONAL("p-Max", P_MAX),
    FIELD("freqBandIndicator", INTEGER(1, 64)),
    FIELD("schedulingInfoList", LIST(1, 32, SEQUENCE(
        FIELD("si-Periodicity", PERIODICITY),
        FIELD("sib-MappingInfo", LIST(0, 31, ENUMERATED(
            "sibType3 sibType4 sibType5 sibType6 sibType7 sibType8 sibType9 sibType10 sibType11 "
            "sibType12-v920 sibType13-v920 sibType14-v1130 sibType15-v1130 sibType16-v1130 "
            "sibType17-v1250 sibType18-v1250 ... " LATER_SIBS)))))),
    OPTIONAL("tdd-Config", SEQUENCE(
        FIELD("subframeAssignment", ENUMERATED("sa0 sa1 sa2 sa3 sa4 sa5 sa6")),
        FIELD("specialSubframePatterns",
              ENUMERATED("ssp0 ssp1 ssp2 ssp3 ssp4 ssp5 ssp6 ssp7 ssp8")))),
    FIELD("si-WindowLength", ENUMERATED("ms1 ms2 ms5 ms10 ms15 ms20 ms40")),
    FIELD("systemInfoValueTag", INTEGER(0, 31)),
    NEXT(SEQUENCE(LATE(V8H0), NEXT(TYPE(V920)))))};
/* clang-format on */

const asn1_type *ltea_rrc_sib1_type(void)
{
    return &SIB1;
}
