// The blocks that take a set of covers: spreader, despreader and DM-RS generator.
#include <gnuradio/ltea/pilots.h>

#include "plain/plain_block.h"

#include <ltea/occ.h>

namespace gr::ltea
{
namespace
{

constexpr int MAX_PERIOD = 1 << 20;

struct cover_set {
    explicit cover_set(const cover_matrix &rows)
        : count(static_cast<int>(rows.size())),
          length(rows.empty() ? 0 : static_cast<int>(rows[0].size()))
    {
        std::vector<gr_complex> matrix;
        for (size_t c = 0; c < rows.size(); c++) {
            expect_count("the length of cover " + std::to_string(c), rows[c].size(), length);
            matrix.insert(matrix.end(), rows[c].begin(), rows[c].end());
        }
        object = make_owned(ltea_occ_create, ltea_occ_destroy, matrix.data(), count, length);
    }

    int count, length;
    owner<ltea_occ> object{nullptr, ltea_occ_destroy};
};

ports first_required(ports all)
{
    all.required = 1;
    return all;
}

class spreader final : public plain_block<occ_spreader>
{
public:
    explicit spreader(cover_set covers)
        : plain_block("occ_spreader", complex_streams(covers.count),
                      complex_streams(1, covers.length)),
          d_covers(std::move(covers))
    {
    }

private:
    void work_on(int rounds, const gr_vector_const_void_star &inputs,
                 const gr_vector_void_star &outputs) override
    {
        const auto values =
            transformed(inputs, [](const void *in) { return static_cast<const gr_complex *>(in); });
        ltea_occ_spread(d_covers.object.get(), values.data(), rounds,
                        static_cast<gr_complex *>(outputs[0]));
    }

    cover_set d_covers;
};

class despreader final : public plain_block<occ_despreader>
{
public:
    explicit despreader(cover_set covers)
        : plain_block("occ_despreader", complex_streams(1, covers.length),
                      first_required(complex_streams(covers.count))),
          d_covers(std::move(covers))
    {
    }

private:
    void work_on(int rounds, const gr_vector_const_void_star &inputs,
                 const gr_vector_void_star &outputs) override
    {
        const auto values =
            transformed(outputs, [](void *out) { return static_cast<gr_complex *>(out); });
        ltea_occ_despread(d_covers.object.get(), static_cast<const gr_complex *>(inputs[0]), rounds,
                          values.data());
    }

    cover_set d_covers;
};

class generator final : public plain_block<dmrs_generator>
{
public:
    generator(const cover_set &covers, uint32_t c_init, int period)
        : plain_block("dmrs_generator", {}, first_required(complex_streams(covers.count))),
          d_signals(covers.count,
                    std::vector<gr_complex>(static_cast<size_t>(period) * covers.length))
    {
        for (int c = 0; c < covers.count; c++)
            ltea_occ_reference_signal(covers.object.get(), c, c_init, period, d_signals[c].data());
    }

private:
    void work_on(int rounds, const gr_vector_const_void_star &,
                 const gr_vector_void_star &outputs) override
    {
        const size_t period = d_signals[0].size();
        for (size_t done = 0; done < static_cast<size_t>(rounds);) {
            const size_t count = std::min(rounds - done, period - d_next);
            for (size_t c = 0; c < outputs.size(); c++)
                std::copy_n(&d_signals[c][d_next], count,
                            static_cast<gr_complex *>(outputs[c]) + done);
            done += count;
            d_next = (d_next + count) % period;
        }
    }

    std::vector<std::vector<gr_complex>> d_signals; ///< one period of each port
    size_t d_next = 0;
};

} // namespace

occ_spreader::sptr occ_spreader::make(const cover_matrix &covers)
{
    return gnuradio::make_block_sptr<spreader>(cover_set(covers));
}

occ_despreader::sptr occ_despreader::make_plain(const cover_matrix &covers)
{
    return gnuradio::make_block_sptr<despreader>(cover_set(covers));
}

dmrs_generator::sptr dmrs_generator::make_plain(const cover_matrix &covers, int64_t c_init,
                                                int period)
{
    const cover_set set(covers);
    return gnuradio::make_block_sptr<generator>(
        set, static_cast<uint32_t>(in_range("c_init", c_init, 0, INT32_MAX)),
        in_range("period", period, 1, std::floor(MAX_PERIOD / static_cast<double>(set.length))));
}

} // namespace gr::ltea
