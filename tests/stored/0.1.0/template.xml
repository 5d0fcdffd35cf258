<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="urn:bpmsched:resources:1">
  <time unit="minute" start="2026-12-21T00:00:00+00:00" zone="UTC"/>
  <!-- Working hours, for calendar="office" on a resource:
       <calendar id="office"><work days="Mon-Fri" from="09:00" to="17:00"/></calendar> -->

  <!-- Who is there. Add a line for each person, or count="3" for three that are alike. -->
  <resource id="Nurse" name="Nurse"><role>Nurse</role></resource>
  <resource id="Doctor" name="Doctor"><role>Doctor</role></resource>
  <resource id="Laboratory" name="Laboratory"><role>Laboratory</role></resource>

  <!-- Visit -->
  <process ref="visit" instances="1">
    <!-- Admit; duration: label -->
    <activity ref="admit" duration="30"><needs set="Nurse"/></activity>
    <!-- Draw blood; duration: label -->
    <activity ref="draw" duration="15"><needs set="Nurse"/></activity>
    <!-- Examine; duration: label -->
    <activity ref="examine" duration="45"><needs set="Doctor"/></activity>
    <!-- Analyse sample; duration: label -->
    <activity ref="analyse" duration="180"><needs set="Laboratory"/></activity>
    <!-- Discuss results; duration: label -->
    <activity ref="discuss" duration="30"><needs set="Doctor"/></activity>
    <!-- A deadline: <ends latest="100"/>. A loop: <repeat flow="..." times="2"/>. -->
  </process>

  <!-- Most important first. -->
  <minimize>makespan</minimize>
</resources>
