<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="urn:bpmsched:resources:1">
  <time unit="minute" start="2027-01-11T07:30" zone="Europe/Vienna"/>

  <calendar id="open"><work days="Mon-Fri" from="07:30" to="18:30"/></calendar>
  <calendar id="early"><work days="Mon-Fri" from="07:30" to="16:00"/></calendar>
  <calendar id="late"><work days="Mon-Fri" from="10:00" to="18:30"/></calendar>

  <resource id="Front desk" calendar="open"><role>Reception</role></resource>
  <resource id="Paul" calendar="early"><role>Pharmacist</role></resource>
  <resource id="Rosa" calendar="late"><role>Pharmacist</role></resource>
  <resource id="Sami" calendar="early"><role>Pharmacist</role></resource>
  <resource id="Ada" calendar="early"><role>Nurse</role></resource>
  <resource id="Bilal" calendar="early"><role>Nurse</role></resource>
  <resource id="Carmen" calendar="early"><role>Nurse</role></resource>
  <resource id="Dev" calendar="late"><role>Nurse</role></resource>
  <resource id="Elke" calendar="late"><role>Nurse</role></resource>
  <resource id="Femi" calendar="late"><role>Nurse</role></resource>
  <resource id="Chair" count="11"/>

  <!-- Lunches in turn. -->
  <rest set="Nurse" length="30 min" from="11:30" to="14:00" at-once="2"/>
  <rest set="Pharmacist" length="30 min" from="11:30" to="14:00" at-once="1"/>

  <process>
    <!-- The patient keeps the chair until the end. The table gives each one's time for Infuse. -->
    <activity ref="Seat and assess"><needs set="Nurse"/><needs set="Chair" until="caseEnd"/></activity>

    <!-- Only simulate draws these times. A plan takes their means. -->
    <activity ref="Mix drug"><varies kind="lognormal" deviation="5 min"/></activity>
    <activity ref="Infuse"><varies kind="gamma" deviation="15 min"/></activity>

    <!-- The drug keeps for an hour, and runs from the moment that it is connected. -->
    <lag from="Mix drug" to="Infuse" at-most="60 min"/>
    <lag from="Connect" to="Infuse" at-most="0"/>

    <!-- One nurse for each patient. -->
    <bind set="Nurse">
      <activity ref="Seat and assess"/><activity ref="Connect"/><activity ref="Disconnect"/>
    </bind>
  </process>
</resources>
