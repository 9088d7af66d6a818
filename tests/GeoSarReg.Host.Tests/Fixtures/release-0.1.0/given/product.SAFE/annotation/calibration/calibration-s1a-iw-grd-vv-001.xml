<?xml version="1.0" encoding="utf-8"?>
<calibration>
  <calibrationVectorList>
    <calibrationVector>
      <line>0</line>
      <pixel>0 13 26 39</pixel>
      <betaNought>470 470 470 470</betaNought>
      <sigmaNought>620 619.974 619.948 619.922</sigmaNought>
      <gamma>558 557.9766000000001 557.9532 557.9298</gamma>
      <dn>400 400 400 400</dn>
    </calibrationVector>
    <calibrationVector>
      <line>15</line>
      <pixel>0 13 26 39</pixel>
      <betaNought>470 470 470 470</betaNought>
      <sigmaNought>620.015 619.989 619.963 619.937</sigmaNought>
      <gamma>558.0135 557.9901000000001 557.9667 557.9433</gamma>
      <dn>400 400 400 400</dn>
    </calibrationVector>
    <calibrationVector>
      <line>31</line>
      <pixel>0 13 26 39</pixel>
      <betaNought>470 470 470 470</betaNought>
      <sigmaNought>620.031 620.005 619.9789999999999 619.953</sigmaNought>
      <gamma>558.0278999999999 558.0045 557.9811 557.9577</gamma>
      <dn>400 400 400 400</dn>
    </calibrationVector>
  </calibrationVectorList>
</calibration>