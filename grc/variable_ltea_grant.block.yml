id: variable_ltea_grant
label: Downlink Grant
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: layers
    label: Layers
    dtype: int
    default: '1'
-   id: mcs
    label: MCS
    dtype: raw
    default: '10'
-   id: mode
    label: Transmission mode
    dtype: int
    default: '9'
    options: ['1', '2', '3', '4', '8', '9']
-   id: distributed
    label: Distributed
    dtype: int
    default: '0'
    options: ['0', '1', '2']
    option_labels: ['No', Gap 1, Gap 2]
    hide: ${ 'part' if mode <= 4 else 'all' }
-   id: power_db
    label: Power (dB)
    dtype: raw
    default: 'None'
    hide: ${ 'part' if mode <= 4 else 'all' }
-   id: prbs
    label: Resource blocks
    dtype: raw
    default: 'None'
    hide: part
-   id: qam256
    label: '256QAM table'
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: cfi
    label: CFI
    dtype: int
    default: '1'
    options: ['1', '2', '3']
    hide: part
-   id: pmi
    label: PMI
    dtype: raw
    default: 'None'
    hide: part
-   id: precoder
    label: Precoder
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: pilot_index
    label: Pilot index
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: multi_user
    label: Always MU
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: More
-   id: codewords
    label: Codewords
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: rv
    label: Redundancy version
    dtype: raw
    default: '0'
    hide: part
    category: More
-   id: tbs
    label: Block size
    dtype: raw
    default: '0'
    hide: part
    category: More
-   id: soft_buffer_bits
    label: Soft buffer bits
    dtype: int
    default: '0'
    hide: part
    category: More
-   id: cycled_ports
    label: Cycled ports
    dtype: int
    default: '0'
    options: ['0', '2', '4', '8']
    hide: part
    category: More

value: >-
    ${ ltea.Grant(rnti=rnti, layers=layers, mcs=mcs, mode=mode, distributed=distributed,
    power_db=power_db, prbs=prbs, qam256=qam256, cfi=cfi, pmi=pmi, precoder=precoder,
    pilot_index=pilot_index, multi_user=multi_user, codewords=codewords, rv=rv, tbs=tbs,
    soft_buffer_bits=soft_buffer_bits, cycled_ports=cycled_ports) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.Grant(
            rnti=${rnti},
            layers=${layers},
            mcs=${mcs},
            mode=${mode},
            distributed=${distributed},
            power_db=${power_db},
            prbs=${prbs},
            qam256=${qam256},
            cfi=${cfi},
            pmi=${pmi},
            precoder=${precoder},
            pilot_index=${pilot_index},
            multi_user=${multi_user},
            codewords=${codewords},
            rv=${rv},
            tbs=${tbs},
            soft_buffer_bits=${soft_buffer_bits},
            cycled_ports=${cycled_ports},
        )

documentation: |-
    One UE's transmission. Modes 1 to 4 use CRS: one port, diversity, cyclic delay, and the PMI. \
    MCS, redundancy version and block size take one value, or one for each codeword.

    None means: the whole band; a precoder that cycles through the codebook; the pilot allocator's \
    choice; two codewords from two layers on.

file_format: 1
