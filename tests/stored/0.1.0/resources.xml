<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="urn:bpmsched:resources:1">
  <time unit="minute" start="2027-03-22T07:00" zone="Europe/Vienna"/>

  <calendar id="day">
    <work days="Mon-Fri" from="08:00" to="12:00"/>
    <work days="Mon-Fri" from="13:00" to="17:00"/>
    <off from="2027-03-29"/>
  </calendar>
  <calendar id="early"><work days="Mon-Sat" from="07:00" to="15:00"/></calendar>
  <calendar id="night"><work days="Sun-Thu" from="22:00" to="06:00"/></calendar>

  <resource id="nurse" count="2" cost="37.50" calendar="early"><role>Nurse</role></resource>
  <resource id="senior" cost="120" calendar="day"><role>Doctor</role></resource>
  <resource id="junior" cost="80" calendar="day"><role>Doctor</role><off from="2027-03-25" to="2027-03-26"/></resource>
  <resource id="day-lab" cost="45" calendar="day"><role>Laboratory</role></resource>
  <resource id="night-lab" cost="58.25" calendar="night"><role>Laboratory</role></resource>

  <process instances="20" every="13h">
    <activity ref="Examine"><duration resource="junior" value="1 h"/></activity>
    <activity ref="Analyse sample" pausable="true"/>
    <bind set="Doctor"><activity ref="Examine"/><activity ref="Discuss results"/></bind>
    <due at="2027-04-02"/>
  </process>

  <minimize>tardiness cost makespan</minimize>
</resources>
