id: variable_ltea_pucch_scheme
label: PUCCH Scheme
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: ack
    label: ACK structure
    dtype: string
    default: lte
    options: [lte, ack18, ack12, ack18_extended]
-   id: cqi
    label: CQI structure
    dtype: string
    default: lte
    options: [lte, cqi_spaced, cqi_spaced_2, cqi_spaced_3, cqi_two_pilots, cqi_one_pilot, cqi_one_pilot_3]
-   id: shifts
    label: Shifts in use
    dtype: int
    default: '6'
    options: ['1', '2', '3', '4', '6', '12']
    hide: ${ 'all' if ack == cqi == 'lte' else 'part' }
-   id: base
    label: Base sequence
    dtype: string
    default: lte
    options: [lte, zadoff_chu]
    option_labels: [LTE, Zadoff-Chu]
-   id: root
    label: Root
    dtype: int
    default: '1'
    options: ['1', '5', '7', '11']
    hide: ${ 'all' if base == 'lte' else 'part' }
-   id: hopping
    label: Shift hopping
    dtype: string
    default: symbol
    options: [symbol, slot, none]
    option_labels: [By symbol, By slot, 'None']
-   id: joint
    label: Code ACK with CQI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: dft_spread
    label: DFT-spread
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.PucchScheme, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.PucchScheme(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    How the UEs of a cell send ACK and CQI. List its ID under the Cell's Own scheme. Structures of \
    your own go in a scheme file.

file_format: 1
