<?xml version="1.0" encoding="utf-8"?>
<noise>
  <noiseRangeVectorList>
    <noiseRangeVector>
      <line>0</line>
      <pixel>0 13 26 39</pixel>
      <noiseRangeLut>1500 1500.26 1500.52 1500.78</noiseRangeLut>
    </noiseRangeVector>
    <noiseRangeVector>
      <line>15</line>
      <pixel>0 13 26 39</pixel>
      <noiseRangeLut>1500 1500.26 1500.52 1500.78</noiseRangeLut>
    </noiseRangeVector>
    <noiseRangeVector>
      <line>31</line>
      <pixel>0 13 26 39</pixel>
      <noiseRangeLut>1500 1500.26 1500.52 1500.78</noiseRangeLut>
    </noiseRangeVector>
  </noiseRangeVectorList>
  <noiseAzimuthVectorList>
    <noiseAzimuthVector>
      <firstAzimuthLine>0</firstAzimuthLine>
      <firstRangeSample>0</firstRangeSample>
      <lastAzimuthLine>31</lastAzimuthLine>
      <lastRangeSample>19</lastRangeSample>
      <line>0 32</line>
      <noiseAzimuthLut>1 1.1</noiseAzimuthLut>
    </noiseAzimuthVector>
    <noiseAzimuthVector>
      <firstAzimuthLine>0</firstAzimuthLine>
      <firstRangeSample>20</firstRangeSample>
      <lastAzimuthLine>31</lastAzimuthLine>
      <lastRangeSample>39</lastRangeSample>
      <line>0 32</line>
      <noiseAzimuthLut>1.2 1.3</noiseAzimuthLut>
    </noiseAzimuthVector>
  </noiseAzimuthVectorList>
</noise>