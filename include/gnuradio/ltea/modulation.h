#pragma once

#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// Scrambles the bits of each codeword.
class LTEA_API scrambler : public subframe_block
{
public:
    using sptr = std::shared_ptr<scrambler>;
    static sptr make(const ltea_cell &cell, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

/// Descrambles the LLRs of each codeword.
class LTEA_API descrambler : public subframe_block
{
public:
    using sptr = std::shared_ptr<descrambler>;
    static sptr make(const ltea_cell &cell, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

/// Maps each codeword's bits to the constellation of its MCS.
class LTEA_API qam_mapper : public subframe_block
{
public:
    using sptr = std::shared_ptr<qam_mapper>;
    static sptr make(const ltea_cell &cell, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

/// Forms LLRs. The inputs are each codeword's symbols, then each codeword's SINRs.
class LTEA_API qam_demapper : public subframe_block
{
public:
    using sptr = std::shared_ptr<qam_demapper>;
    static sptr make(const ltea_cell &cell, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
