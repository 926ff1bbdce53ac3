- name: Manual
  href: manual/
- name: API
  href: obj/api/
